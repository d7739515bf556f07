name: Installers

on:
  workflow_dispatch:
  push:
    tags: ["v*"]
  pull_request:
    paths: ["packaging/**", "pyproject.toml", ".github/workflows/installers.yml"]

permissions:
  contents: read

jobs:
  installer:
    strategy:
      fail-fast: false
      matrix:
        include:
          # A Linux build runs only on systems at least as new as the one that made it.
          - { os: ubuntu-latest, container: "debian:12", python: python3 }
          - { os: windows-latest, python: python }
          - { os: macos-latest, python: python } # Apple silicon
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    timeout-minutes: 60
    steps:
      - name: Install Python in the container
        if: runner.os == 'Linux'
        run: |
          apt-get update
          apt-get install -y --no-install-recommends ca-certificates git libpython3.11 python3-venv

      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        if: runner.os != 'Linux'
        with:
          python-version: "3.12"

      - name: Install NSIS
        if: runner.os == 'Windows'
        run: choco install nsis --yes --no-progress

      - name: Build
        run: ${{ matrix.python }} packaging/build.py

      - name: Install, check and remove (Linux)
        if: runner.os == 'Linux'
        run: |
          apt-get install -y ./dist/*.deb xvfb xauth
          xvfb-run -a stillroom doctor
          apt-get remove -y stillroom

      - name: Install and check (macOS)
        if: runner.os == 'macOS'
        run: |
          hdiutil attach dist/*.dmg -nobrowse -mountpoint "$RUNNER_TEMP/image"
          ditto "$RUNNER_TEMP/image/Stillroom.app" /Applications/Stillroom.app
          hdiutil detach "$RUNNER_TEMP/image"
          /Applications/Stillroom.app/Contents/MacOS/stillroom doctor
          codesign --verify --deep /Applications/Stillroom.app

      - name: Install, check and remove (Windows)
        if: runner.os == 'Windows'
        shell: pwsh
        run: |
          # A folder that holds the user's work, and a PATH longer than an NSIS string.
          $folder = "$env:RUNNER_TEMP\My Music"
          New-Item "$folder\concert.stillroom" -Force -Value 'mine'
          $long = (1..150 | ForEach-Object { "C:\Tools\$_" }) -join ';'
          Set-ItemProperty HKCU:\Environment Path $long
          function Get-UserPath { Get-ItemPropertyValue HKCU:\Environment Path }

          $setup = Start-Process (Get-Item dist\*.exe).FullName "/S /D=$folder" -Wait -PassThru
          if ($setup.ExitCode) { throw 'The installer failed.' }
          if ((Get-UserPath) -ne "$long;$folder") { throw 'The PATH is wrong after installing.' }
          & "$folder\stillroom.exe" doctor
          if ($LASTEXITCODE) { throw 'The doctor found a fault.' }

          $app = Start-Process "$folder\Stillroom App.exe" -PassThru
          if ($app.WaitForExit(20000)) { throw 'The app closed by itself.' }
          $app.Kill()
          $app.WaitForExit()

          Start-Process "$folder\Uninstall Stillroom.exe" /S -Wait
          if ((Get-UserPath) -ne $long) { throw 'The PATH is wrong after removing.' }
          $left = (Get-ChildItem $folder -Name) -join ', '
          if ($left -ne 'concert.stillroom') { throw "Left in the folder: $left" }

      - uses: actions/upload-artifact@v6
        with:
          name: Stillroom-${{ runner.os }}
          path: dist/
          if-no-files-found: error
