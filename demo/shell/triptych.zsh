#compdef triptych

local -a common=(
  '--cache-dir[the cache directory]:directory:_files -/'
  '--json[print JSON]'
  '(-h --help)'{-h,--help}'[show help]'
)

if ((CURRENT == 2)); then
  _arguments '--version[show the version]' '--help[show help]' '1:command:(fetch cache)'
  return
fi

local command=$words[2]
shift words
((CURRENT--))
case $command in
  cache) _arguments $common '1:action:(stats list verify remove clear)' '*:URL:_urls' ;;
  fetch)
    _arguments $common \
      '(-i --input)'{-i,--input}'[a list of URLs]:list:_files' \
      '*--column[a column of URLs]:name or number' \
      '--encoding[the code page of the list]:name' \
      '(-o --output)'{-o,--output}'[save images here]:directory:_files -/' \
      '--format[of saved images]:format:(png jpeg webp original)' \
      '--quality[of saved JPEG and WebP]:1 to 100' \
      '--size[fit to this box]:WxH, N, Wx or xH' \
      '--fit[how to fit]:fit:(contain cover fill)' \
      '--partial[take what there is of a cut image]' \
      '--media[show videos and songs]' \
      '--frame-at[take this frame of a video]:seconds or share' \
      '--sheet[save a contact sheet]:file:_files' \
      '--passes[run the list this many times]:count' \
      '(-q --quiet)'{-q,--quiet}'[print only failures]' \
      '(-v --verbose)'{-v,--verbose}'[also print retries and repairs]' \
      '--name-column[name saved files from this column]:name or number' \
      '--manifest[record the result of each row]:file:_files' \
      '--retry-failed[keep what is saved, and do only the rest]' \
      '--shard[do one of several parts]:K/N' \
      '--rate[requests a second to each host]:count' \
      '--cache-size[on disk]:size' \
      '--memory-size[in memory]:size' \
      '(--reload)--offline[use only the cache]' \
      '(--offline)--reload[download again]' \
      '(-j --jobs)'{-j,--jobs}'[downloads at once]:count' \
      '--timeout[for each download]:seconds' \
      '*'{-H,--header}'[send a header]:header' \
      '--ca-file[trust these certificates]:file:_files' \
      '--cert[show this client certificate]:file:_files' \
      '--key[its private key]:file:_files' \
      '--block-private[refuse addresses that are not public]' \
      '*:image:_files' ;;
esac
