# Bash completion for triptych.

_triptych() {
  local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} choices=
  COMPREPLY=()
  case $previous in
    --format) choices='png jpeg webp original' ;;
    --encoding) choices='utf-8 windows-1250 windows-1251 windows-1252 shift_jis gbk big5 euc-kr' ;;
    --fit) choices='contain cover fill' ;;
    -o | --output | --cache-dir)
      compopt -o dirnames +o default 2>/dev/null
      return ;;
    -i | --input | --sheet | --manifest | --ca-file | --cert | --key) return ;;
    --column | --quality | --size | --passes | --cache-size | --memory-size | -j | --jobs | \
      --timeout | -H | --header | --name-column | --shard | --rate | --frame-at)
      compopt +o default 2>/dev/null
      return ;;
    *)
      if ((COMP_CWORD == 1)); then
        choices='fetch cache --help --version'
      elif [[ ${COMP_WORDS[1]} == cache ]]; then
        choices='--cache-dir --json --help'
        ((COMP_CWORD == 2)) && choices="stats list verify remove clear $choices"
      elif [[ $word == -* ]]; then
        choices='--input --column --output --format --quality --size --fit --partial --sheet --passes --json
          --quiet --verbose --cache-dir --cache-size --memory-size --offline --reload --jobs
          --timeout --header --ca-file --block-private --rate --name-column --manifest
          --cert --key --retry-failed --shard --encoding --media --frame-at --help'
      fi ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _triptych triptych
