#!/bin/bash
# Installs the .deb in a minimal Debian without Python, and uses it there as an ordinary user.
#
#   sudo packaging/check_clean_system.sh [PACKAGE.deb]    (default: the newest in dist/)
#
# Screenshots and logs are left in build/clean-system/results. The X server and xdotool run outside
# the root, so that it holds nothing but the package and what the package depends on.
project=$(realpath "$(dirname "$0")/..")
work=$project/build/clean-system
# shellcheck source=packaging/check_steps.sh
. "$project/packaging/check_steps.sh"
home=$root/home/musician
typed_home=/home/musician/
stored=$home/.local/share/Stillroom

install_package() {
    step "Installing $(basename "$deb") with apt"
    install -m 644 "$deb" "$root/tmp/stillroom.deb"
    apt_install /tmp/stillroom.deb
    if compgen -G "$root/usr/bin/python*"; then fail "the root has Python"; fi
}

check_removal() {
    step "Removing the package"
    teach_a_keyword as_user stillroom
    compgen -G "$stored/keywords/mine*" >/dev/null || fail "no keyword was saved"
    find "$home" -type f -exec sha256sum {} + >"$results/user-files.txt"
    logged apt as_root apt-get purge -y stillroom
    sha256sum --check --quiet "$results/user-files.txt" || fail "removal touched the user's files"
    if find "$root"/{usr,etc,opt} -iname '*stillroom*' | grep .; then fail "removal left files"; fi
}

check_portable() {
    local version archive
    version=$(dpkg-deb --field "$deb" Version)
    archive=$(dirname "$deb")/Stillroom-$version-linux-$(uname -m).tar.gz
    [[ -f $archive ]] || { step "Skipping the portable archive: there is no $archive"; return; }
    step "Running the portable archive's doctor, from a folder with a space in its name"
    as_user sh -c 'mkdir "My apps" && tar -xz -C "My apps"' <"$archive"
    logged portable as_user "My apps/Stillroom/stillroom" doctor
}

if [[ ${1:-} == --inside ]]; then
    deb=$2
    prepare_root
    install_package
    start_display
    check_commands as_user stillroom
    check_window "$stored/stillroom.log" as_user stillroom
    check_removal
    check_portable
    exit
fi

# shellcheck disable=SC2012
deb=${1:-$(ls -t "$project"/dist/stillroom_*.deb 2>/dev/null | sed -n 1p || true)}
[[ -f $deb ]] || fail "there is no package: python packaging/build.py makes one"
begin
[[ -d $work/base ]] || make_base "$(own_suite)"
run_inside "$(realpath "$deb")"
