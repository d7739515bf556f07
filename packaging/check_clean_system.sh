#!/bin/bash
# Installs the .deb in a minimal Debian without Python, and uses it there as an ordinary user.
#
#   sudo packaging/check_clean_system.sh [PACKAGE.deb]    (default: the newest in dist/)
#
# Screenshots and logs are left in build/clean-system/results. The X server and xdotool run outside
# the root, so that it holds nothing but the package and what the package depends on.
set -Eeuo pipefail
export LC_ALL=C.UTF-8 DEBIAN_FRONTEND=noninteractive
umask 022

project=$(realpath "$(dirname "$0")/..")
work=$project/build/clean-system
root=$work/root
results=$work/results
home=$root/home/musician
python=$project/.venv/bin/python

step() { echo "== $* (at $SECONDS s)"; }
fail() { echo "FAILED: $*" >&2; exit 1; }
screenshot() { import -window root "$results/$1.png"; }
judge() { "$python" "$project/packaging/clean_system_judge.py" "$@"; }

as_root() {
    chroot "$root" env -i PATH=/usr/sbin:/usr/bin LC_ALL=C.UTF-8 DEBIAN_FRONTEND=noninteractive \
        ${http_proxy:+"http_proxy=$http_proxy"} ${https_proxy:+"https_proxy=$https_proxy"} "$@"
}

as_user() {
    chroot --userspec=musician:musician "$root" env -i -C /home/musician \
        PATH=/usr/bin HOME=/home/musician LANG=C.UTF-8 DISPLAY="$DISPLAY" "$@"
}

logged() {
    local log=$results/$1.log
    shift
    "$@" >>"$log" 2>&1 || { tail -n 20 "$log" >&2; fail "$*"; }
}

wait_for() {
    local what=$1 deadline=$((SECONDS + 90))
    shift
    until "$@" >/dev/null 2>&1; do
        ((SECONDS < deadline)) || { screenshot failure || true; fail "waited in vain for $what"; }
        sleep 0.2
    done
}

has_focus() { [[ $(xdotool getactivewindow getwindowname) == $1 ]]; }

remove() {
    if findmnt --list --noheadings --output TARGET | grep -F "$1" >&2; then
        fail "something is mounted in $1, so it was not deleted"
    fi
    rm -rf --one-file-system "$1"
}

make_base() {
    local suite mirror
    suite=$(. /etc/os-release && echo "$VERSION_CODENAME")
    # shellcheck disable=SC2016
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' "Codename: $suite" | sed -n 1p)
    [[ $mirror ]] || fail "apt knows no Debian mirror for $suite; run apt-get update"
    step "Making a minimal Debian $suite, which is kept for later runs"
    remove "$work/base.partial"
    logged debootstrap unshare --mount \
        debootstrap --variant=minbase "$suite" "$work/base.partial" "$mirror"
    mv "$work/base.partial" "$work/base"
}

install_package() {
    step "Installing $(basename "$deb") with apt"
    mount -t proc proc "$root/proc"
    mount -t tmpfs tmpfs "$root/dev/shm"
    mount --bind "$work/downloads" "$root/var/cache/apt/archives"
    cp -L --remove-destination /etc/resolv.conf /etc/hosts "$root/etc/"
    install -m 644 "$deb" "$root/tmp/stillroom.deb"
    logged apt as_root apt-get update
    logged apt as_root apt-get install -y --no-install-recommends \
        -o Dpkg::Options::=--force-unsafe-io /tmp/stillroom.deb
    if compgen -G "$root/usr/bin/python*"; then fail "the root has Python"; fi
    as_root useradd --create-home --user-group musician
}

start_display() {
    # Programs in the root reach the server through its abstract socket.
    Xvfb ${DISPLAY_NUMBER:+":$DISPLAY_NUMBER"} -displayfd 3 -screen 0 1280x720x24 -noreset \
        3>"$results/display" 2>"$results/xvfb.log" &
    server=$!
    trap 'kill $server; wait $server' EXIT
    wait_for "the X server" test -s "$results/display"
    DISPLAY=:$(<"$results/display")
    export DISPLAY
    openbox --config-file "$project/packaging/linux/check_openbox.xml" >/dev/null 2>&1 &
    wait_for "the window manager" xdotool get_num_desktops
}

check_commands() {
    step "stillroom doctor"
    as_user stillroom doctor | tee "$results/doctor.log" || fail "stillroom doctor"
    grep -q '^ok  *Window' "$results/doctor.log" || fail "the doctor showed no window"

    step "Comparing the command's repair with the source install's"
    logged commands as_user stillroom demo -o .
    logged commands as_user stillroom repair demo-before.wav -o packaged.wav --regions demo-noises.txt
    logged commands env STILLROOM_HOME="$root/tmp/source-home" "$project/.venv/bin/stillroom" \
        repair "$home/demo-before.wav" -o "$results/source.wav" --regions "$home/demo-noises.txt"
    judge same "$home/packaged.wav" "$results/source.wav"
}

save_with() {
    xdotool key "$1"
    wait_for "the file dialog" has_focus "$2"
    xdotool key ctrl+a type "/home/musician/$3"
    xdotool key Return
    wait_for "$3" test -s "$home/$3"
    wait_for "the window" has_focus '*.* – Stillroom'
}

check_window() {
    step "Painting out the demo's cough"
    as_user stillroom demo-before.wav demo-after.wav >"$results/window.log" 2>&1 &
    local app=$! number=0 title titles
    wait_for "the window" has_focus 'demo-*Stillroom'
    sleep 3
    xdotool mousemove 100 118 click 1 # the first track
    wait_for "the first track" has_focus 'demo-before*'
    sleep 2
    screenshot opened
    # At 1280x720 the 20 s lie between x = 288 and 988, and the cough between 374 and 405.
    xdotool mousemove 381 280 key d mousedown 1
    for point in {381\ {160,400,520,630},398\ {630,520,400,280,160}}; do
        # shellcheck disable=SC2086
        xdotool mousemove $point sleep 0.05
    done
    xdotool mouseup 1
    save_with ctrl+e 'Export*' painted.wav
    screenshot painted
    judge cough "$home/demo-before.wav" "$home/painted.wav"

    step "Visiting every workspace"
    titles=$(judge workspaces)
    while read -r title; do
        xdotool key "ctrl+$((++number))" sleep 4
        screenshot "workspace-$number-$title"
        has_focus 'demo-*Stillroom' || fail "$title showed a dialog or closed the window"
    done <<<"$titles"
    judge distinct "$results"/workspace-*.png
    xdotool key ctrl+1
    save_with ctrl+s 'Save*' concert.stillroom
    xdotool key ctrl+q
    wait_for "the app to quit" test ! -e "/proc/$app"
    wait "$app" || fail "the app ended with status $?"
    cp "$home/.local/share/Stillroom/stillroom.log" "$results/"
    if grep Traceback "$results"/{window,stillroom}.log; then fail "the app logged a fault"; fi
}

check_removal() {
    step "Removing the package"
    as_user sh -c 'mkdir clips && cp demo-before.wav clips/'
    logged commands as_user stillroom train mine --from clips
    compgen -G "$home/.local/share/Stillroom/keywords/mine*" >/dev/null || fail "no keyword was saved"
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
    trap 'echo "FAILED: $BASH_COMMAND" >&2' ERR
    deb=$2
    install_package
    start_display
    check_commands
    check_window
    check_removal
    check_portable
    exit
fi

((EUID == 0)) || fail "run this as root: it needs chroot"
for tool in debootstrap Xvfb xdotool openbox import unshare; do
    command -v $tool >/dev/null ||
        fail "$tool is missing: apt-get install debootstrap xvfb xdotool openbox imagemagick"
done
[[ -x $python ]] || fail "there is no source install to compare with: start ./run once"
# shellcheck disable=SC2012
deb=${1:-$(ls -t "$project"/dist/stillroom_*.deb 2>/dev/null | sed -n 1p || true)}
[[ -f $deb ]] || fail "there is no package: python packaging/build.py makes one"

eval "$(apt-config shell http_proxy Acquire::http::Proxy https_proxy Acquire::https::Proxy)"
export http_proxy https_proxy
mkdir -p "$work/downloads"
exec 9>"$work/lock"
flock --nonblock 9 || fail "another check is running"
remove "$results"
mkdir "$results"
[[ -d $work/base ]] || make_base
remove "$root"
trap 'remove "$root"' EXIT
cp -a "$work/base" "$root"
# Mounts and processes live in their own namespaces, and so end with the check, however it ends.
unshare --mount --pid --fork --kill-child --mount-proc bash "$0" --inside "$(realpath "$deb")"
step "Passed. Look at the screenshots in $results"
