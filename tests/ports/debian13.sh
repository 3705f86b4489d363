# shellcheck shell=bash
# The README's commands in a bare Debian 13, which they must furnish by themselves.

# in_root FOLDER COMMAND... The mounts are private to the command, and end with it.
in_root() {
  # shellcheck disable=SC2016
  as_root unshare --mount --propagation private sh -ec '
    mount -t proc proc "$0/proc"
    mount --rbind /dev "$0/dev"
    exec chroot "$0" env -i HOME=/root LANG=C.UTF-8 PATH=/usr/bin:/usr/sbin "$@"' "$@"
}

step_debian13() {
  local system=$ports/debian13 mirror
  need_packages debootstrap debian-archive-keyring rsync
  if [[ ! -e $system/bootstrapped ]]; then
    read -r mirror _ < <(debian_archive)
    as_root mkdir -p "$system"
    as_root debootstrap --variant=minbase trixie "$system" "$mirror" >/dev/null
    as_root touch "$system/bootstrapped"
  fi
  as_root cp -L /etc/hosts /etc/resolv.conf "$system/etc"
  as_root mkdir -p "$system/work"
  as_root rsync -a --delete --exclude /build --exclude /.git "$root/" "$system/work/triptych"
  [[ ! -d $root/../shared ]] || as_root rsync -a "$root/../shared" "$system/work"
  # shellcheck disable=SC2016
  in_root "$system" bash -ec 'cd /work/triptych
    demo/run
    source cmake/setup.sh
    need_packages "${qt_packages[@]}" "${gtk_packages[@]}" "${gtk_test_packages[@]}" "${gallery_packages[@]}" \
      libheif-plugin-x265
    tests/run
    test -x build/test/bin/triptych-gallery -a -x build/test/bin/gallery_tests -a -x build/test/bin/qt_tests
    ctest --test-dir build/test -N | grep -q Gtk.Views'
}
