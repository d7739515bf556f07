# shellcheck shell=bash disable=SC2154
# What check_clean_system.sh and check_windows.sh share. Each sets $work first, and then $home
# (the user's folder) and $typed_home (its name in a file dialog).
set -Eeuo pipefail
export LC_ALL=C.UTF-8 DEBIAN_FRONTEND=noninteractive
umask 022

root=$work/root
results=$work/results
python=$project/.venv/bin/python

step() { echo "== $* (at $SECONDS s)"; }
fail() { echo "FAILED: $*" >&2; exit 1; }
screenshot() { import -window root "$results/$1.png"; }
judge() { "$python" "$project/packaging/clean_system_judge.py" "$@"; }
has_focus() {
    # shellcheck disable=SC2053
    [[ $(xdotool getactivewindow getwindowname) == $1 ]]
}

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
    local what=$1 deadline=$((SECONDS + 120))
    shift
    until "$@" >/dev/null 2>&1; do
        ((SECONDS < deadline)) || { screenshot failure || true; fail "waited in vain for $what"; }
        sleep 0.2
    done
}

remove() {
    if findmnt --list --noheadings --output TARGET | grep -F "$1" >&2; then
        fail "something is mounted in $1, so it was not deleted"
    fi
    rm -rf --one-file-system "$1"
}

# Checks that this computer can do it, and empties $results.
begin() {
    ((EUID == 0)) || fail "run this as root: it needs chroot"
    for tool in debootstrap Xvfb xdotool openbox import unshare; do
        command -v $tool >/dev/null ||
            fail "$tool is missing: apt-get install debootstrap xvfb xdotool openbox imagemagick"
    done
    [[ -x $python ]] || fail "there is no source install to compare with: start ./run once"
    eval "$(apt-config shell http_proxy Acquire::http::Proxy https_proxy Acquire::https::Proxy)"
    export http_proxy https_proxy
    mkdir -p "$work/downloads"
    exec 9>"$work/lock"
    flock --nonblock 9 || fail "another check is running"
    remove "$results"
    mkdir "$results"
}

own_suite() { sed -n 's/^VERSION_CODENAME=//p' /etc/os-release; }

make_base() {
    local ours mirror
    ours=$(own_suite)
    # shellcheck disable=SC2016
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' "Codename: $ours" | sed -n 1p)
    [[ $mirror ]] || fail "apt knows no Debian mirror for $ours; run apt-get update"
    step "Making a minimal Debian $1, which is kept for later runs"
    remove "$work/base.partial"
    logged debootstrap unshare --mount \
        debootstrap --variant=minbase "$1" "$work/base.partial" "$mirror"
    mv "$work/base.partial" "$work/base"
}

# Runs this script again with --inside, on a fresh copy of the base. Mounts and processes live in
# their own namespaces, and so end with the check, however it ends.
run_inside() {
    remove "$root"
    trap 'remove "$root"' EXIT
    cp -a "$work/base" "$root"
    unshare --mount --pid --fork --kill-child --mount-proc bash "$0" --inside "$@"
    step "Passed. Look at the screenshots in $results"
}

prepare_root() {
    trap 'echo "FAILED: $BASH_COMMAND" >&2' ERR
    mount -t proc proc "$root/proc"
    mount -t tmpfs tmpfs "$root/dev/shm"
    mount --bind "$work/downloads" "$root/var/cache/apt/archives"
    cp -L --remove-destination /etc/resolv.conf /etc/hosts "$root/etc/"
    as_root useradd --create-home --user-group musician
}

apt_install() {
    logged apt as_root apt-get update
    logged apt as_root apt-get install -y --no-install-recommends \
        -o Dpkg::Options::=--force-unsafe-io "$@"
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

# The arguments start the installed command line.
check_commands() {
    step "stillroom doctor"
    "$@" doctor | tee "$results/doctor.log" || fail "stillroom doctor"
    grep -q '^ok  *Window' "$results/doctor.log" || fail "the doctor showed no window"

    step "Comparing the command's repair with the source install's"
    logged commands "$@" demo -o . --force
    logged commands "$@" repair demo-before.wav -o packaged.wav --regions demo-noises.txt --force
    logged commands env STILLROOM_HOME="$root/tmp/source-home" "$python" -m stillroom \
        repair "$home/demo-before.wav" -o "$results/source.wav" --force \
        --regions "$home/demo-noises.txt"
    judge same "$home/packaged.wav" "$results/source.wav"
}

save_with() {
    xdotool key "$1"
    wait_for "the file dialog" has_focus "$2"
    xdotool sleep 1 key ctrl+a type "$typed_home$3"
    xdotool key Return
    wait_for "$3" test -s "$home/$3"
    # Under Wine the keys go to no window once a dialog has closed.
    xdotool search --onlyvisible --name ' – Stillroom$' windowactivate
    wait_for "the window" has_focus '*.* – Stillroom'
}

# The arguments are the app's log file, and what starts the installed window.
check_window() {
    local log=$1 app number=0 title titles
    shift
    step "Repairing the demo's cough in the window"
    "$@" demo-after.wav demo-before.wav >"$results/window.log" 2>&1 &
    app=$!
    wait_for "the window" has_focus 'demo-before*Stillroom'
    sleep 3
    screenshot opened
    xdotool key ctrl+g sleep 0.5 type "$(judge passage)"
    xdotool key Return sleep 0.5 key ctrl+r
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
    cp "$log" "$results/"
    if grep Traceback "$results"/{window,stillroom}.log; then fail "the app logged a fault"; fi
}

# The arguments start the installed command line.
teach_a_keyword() {
    install -D -o "$(stat -c %u "$home")" "$home/demo-before.wav" "$home/clips/clip.wav"
    logged commands "$@" train mine --from clips --force
}
