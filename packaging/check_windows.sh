#!/bin/bash
# Tests, builds, installs, uses and uninstalls the Windows version under Wine, in a minimal Debian.
#
#   sudo packaging/check_windows.sh [PYTEST ARGUMENT]...    (default: all the tests that can run)
#
# Besides the tools of check_clean_system.sh it needs nsis, and micromamba for a Windows Python.
# Screenshots, logs and the installer are left in build/wine/results.
project=$(realpath "$(dirname "$0")/..")
work=$project/build/wine
# shellcheck source=packaging/check_steps.sh
. "$project/packaging/check_steps.sh"
drive=$root/home/musician/.wine/drive_c
system=$drive/windows/system32
home=$drive/users/musician/Music
typed_home="C:\\users\\musician\\Music\\"
stored=$drive/users/musician/AppData/Local/Stillroom
installed=$drive/users/musician/AppData/Local/Programs/Stillroom
encoder=resources/models/whisper-encoder.npz # it is copied, because the hub's client fails under Wine
entry='HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\Stillroom'
# Wine has its own of these, which would hide that the installer lacks one.
not_in_windows=$(echo {concrt,vcomp}140 msvcp140{,_1,_2,_atomic_wait} vcruntime140{,_1} | tr ' ' ,)
# Dask waits for Windows' coarse clock to stand still, and Wine's never does.
tests=(--ignore tests/dsp/batch/test_cluster.py)

# The first argument is the folder to work in. Wine's own C runtime lacks functions that numpy calls,
# and pip cannot use its certificate store, so pip checks against Debian's certificates.
wine_in() {
    as_user env -C "${1#"$root"}" WINEDEBUG=-all \
        "WINEDLLOVERRIDES=ucrtbase,mscms=n,b;$not_in_windows=n;mscoree,mshtml,winedbg.exe=" \
        'WINEPATH=C:\Python;C:\Python\Library\bin' 'PIP_CERT=C:\certificates.pem' \
        PIP_USE_DEPRECATED=legacy-certs PIP_COMPILE=0 ${https_proxy:+"https_proxy=$https_proxy"} \
        wine "${@:2}" </dev/null
}
wine() { wine_in "$home" "$@"; }
in_source() { wine_in "$drive/source" cmd /c "$@"; }
stillroom() { wine "${installed#"$root"}/stillroom.exe" "$@"; }

download() {
    step "Downloading Python and ICU for Windows, which are kept for later runs"
    remove "$work/conda.partial"
    logged conda micromamba create -y --platform win-64 -p "$work/conda.partial" -c conda-forge \
        python=3.12 icu
    mv "$work/conda.partial" "$work/conda"
}

install_wine() {
    step "Installing Wine"
    as_root dpkg --add-architecture i386 # the installer is a 32-bit program
    apt_install wine wine64 wine32:i386 fonts-wine fonts-liberation binutils-mingw-w64-x86-64
    logged wine wine_in "$root/tmp" wineboot --init
    cp -a "$work/conda" "$drive/Python"
    rm -r "${drive:?}/Python/lib" # Linux's place for pip, which would hide Lib
    cp -L /etc/ssl/certs/ca-certificates.crt "$drive/certificates.pem"
    cp "$root"/usr/share/fonts/truetype/liberation/LiberationSans-* "$drive/windows/Fonts/"
    cp --remove-destination "$drive/Python/ucrtbase.dll" "$system/"
    supply_icu
    supply_colour_profiles
    mkdir "$drive/source"
    git -C "$project" ls-files -z | tar -C "$project" -c --null -T - | tar -C "$drive/source" -x
    cp "$project/$encoder" "$drive/source/$encoder"
    as_root chown -R musician: /home/musician
}

# Qt uses the ICU that Windows has and Wine lacks. ICU's own build has its version in every name.
supply_icu() {
    local name
    mv "$drive"/Python/Library/bin/icu{uc,dt}[0-9]*.dll "$system"
    rm "$drive"/Python/Library/bin/icu*.dll
    name=$(basename "$system"/icuuc[0-9]*.dll .dll)
    as_root x86_64-w64-mingw32-objdump -p "${system#"$root"}/$name.dll" |
        sed -nE -e '1i EXPORTS' -e "s/.* ((ucnv|UCNV)_\w+)(_[0-9]+)$/\1 = $name.\1\3/p" \
            >"$root/tmp/icuuc.def"
    as_root x86_64-w64-mingw32-ld --shared -e 0 /tmp/icuuc.def -o "${system#"$root"}/icuuc.dll"
}

# Wine aborts when Qt asks for the screen's colour profile. This library answers that there is none.
supply_colour_profiles() {
    local names=(OpenColorProfileW WcsCreateIccProfile GetColorProfileFromHandle CloseColorProfile)
    { printf '.globl %s\n' "${names[@]}"; printf '%s:\n' "${names[@]}"; echo 'xor %eax, %eax; ret'; } |
        as_root x86_64-w64-mingw32-as -o /tmp/mscms.o
    as_root x86_64-w64-mingw32-ld --shared -e 0 /tmp/mscms.o -o "${system#"$root"}/mscms.dll"
}

build_installer() {
    step "Freezing the app"
    logged build in_source python 'packaging\build.py' --freeze-only
    step "Compiling the installer"
    logged build env PYTHONPATH="$project/packaging:$project" "$python" -c '
import pathlib, sys, windows, dsp.bundled
windows.installers(*map(pathlib.Path, sys.argv[1:]), dsp.bundled.VERSION)
' "$drive/source/build/frozen/Stillroom" "$results"
}

install_silently() {
    step "Installing"
    mv "$drive/Python" "$root/tmp/" # what is installed must do without it
    install -m 755 "$results"/Stillroom-*-setup.exe "$home/setup.exe"
    logged install wine setup.exe /S
    logged install wine reg query "$entry"
    logged install wine reg query 'HKCU\Software\Classes\.stillroom'
    find "$drive/users" -name Stillroom.lnk | grep -q . || fail "the Start menu has no entry"
}

check_removal() {
    step "Uninstalling"
    teach_a_keyword stillroom
    compgen -G "$stored/keywords/mine*" >/dev/null || fail "no keyword was saved"
    cp -p "$home/concert.stillroom" "$installed/"
    find "$home" "$stored" -type f -exec sha256sum {} + >"$results/user-files.txt"
    logged install wine "${installed#"$root"}/Uninstall Stillroom.exe" /S
    as_user wineserver --wait # the uninstaller hands over to a copy of itself
    sha256sum --check --quiet "$results/user-files.txt" || fail "removal touched the user's files"
    [[ $(ls -A "$installed") == concert.stillroom ]] || fail "$(ls -A "$installed") is what is left"
    if find "$drive/users" -name Stillroom.lnk | grep .; then fail "the Start menu entry is left"; fi
    if grep -i '^\[Software.*stillroom' "$drive/../user.reg"; then fail "registry keys are left"; fi
}

if [[ ${1:-} == --inside ]]; then
    (($# == 1)) || tests=("${@:2}")
    prepare_root
    start_display
    install_wine
    step "Testing"
    tested=0 # the tests take nearly half an hour, so a failure must not cost the other steps
    in_source run.cmd test "${tests[@]}" >"$results/tests.log" 2>&1 || tested=$?
    tail -n 1 "$results/tests.log"
    build_installer
    install_silently
    check_commands stillroom
    check_window "$stored/stillroom.log" wine "${installed#"$root"}/Stillroom App.exe"
    check_removal
    ((tested == 0)) || fail "some tests failed: see $results/tests.log"
    exit
fi

for tool in makensis micromamba; do
    command -v $tool >/dev/null || fail "$tool is missing"
done
[[ -f $project/$encoder ]] || fail "Whisper's encoder is missing: run ./run setup"
begin
[[ -d $work/base ]] || make_base trixie
[[ -d $work/conda ]] || download
run_inside "$@"
