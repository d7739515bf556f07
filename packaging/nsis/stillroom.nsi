; A per-user installer. packaging/windows.py compiles it, and defines APP, GENERATED, OUTPUT,
; VERSION, NUMERIC_VERSION, PROJECT_SUFFIX and SIZE_KB.
Unicode true
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor /SOLID lzma

!include LogicLib.nsh
!include MUI2.nsh
!include x64.nsh
!include "${GENERATED}" ; the macros RemoveInstalledFiles and ForEachAudioSuffix, and MUI_ICON

!define WINDOW "$INSTDIR\Stillroom App.exe"
!define CLASSES "Software\Classes"
!define ENTRY "Software\Microsoft\Windows\CurrentVersion\Uninstall\Stillroom"

Name "Stillroom"
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\Stillroom"
InstallDirRegKey HKCU "${ENTRY}" "InstallLocation"
BrandingText "Stillroom ${VERSION}"
VIProductVersion "${NUMERIC_VERSION}"
VIAddVersionKey "ProductName" "Stillroom"
VIAddVersionKey "FileDescription" "Stillroom installer"
VIAddVersionKey "FileVersion" "${VERSION}"
VIAddVersionKey "LegalCopyright" "GPL 3 or later; see LICENCES.txt"

!define MUI_UNICON "${MUI_ICON}"
!define MUI_FINISHPAGE_RUN "${WINDOW}"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "Your recordings, projects, presets and keywords will be kept."
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE "English"

; Windows does not let a running program be opened for writing.
!macro RequireClosed program
    ${DoWhile} ${FileExists} "${program}"
        ClearErrors
        FileOpen $1 "${program}" a
        ${IfNot} ${Errors}
            FileClose $1
            ${Break}
        ${EndIf}
        ${If} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "Save your work and close Stillroom, then choose Retry." /SD IDCANCEL IDCANCEL`
            Abort "Stillroom is still open."
        ${EndIf}
    ${Loop}
!macroend

; NSIS cuts strings at 1024 characters, so the PATH never passes through it.
!macro ChangePath action
    InitPluginsDir
    File "/oname=$PLUGINSDIR\user_path.ps1" "user_path.ps1"
    nsExec::ExecToLog '"$SYSDIR\WindowsPowerShell\v1.0\powershell.exe" -NoProfile -NonInteractive -ExecutionPolicy Bypass -File "$PLUGINSDIR\user_path.ps1" ${action} "$INSTDIR"'
    Pop $1
    ${If} $1 != 0
        DetailPrint "The PATH could not be changed. This affects only the command line."
    ${EndIf}
    SendMessage ${HWND_BROADCAST} ${WM_SETTINGCHANGE} 0 "STR:Environment" /TIMEOUT=2000
!macroend

!macro RegisterKind kind description
    WriteRegStr HKCU "${CLASSES}\${kind}" "" "${description}"
    WriteRegStr HKCU "${CLASSES}\${kind}\DefaultIcon" "" '"${WINDOW}",0'
    WriteRegStr HKCU "${CLASSES}\${kind}\shell\open" "FriendlyAppName" "Stillroom"
    WriteRegStr HKCU "${CLASSES}\${kind}\shell\open\command" "" '"${WINDOW}" "%1"'
!macroend

; Stillroom joins "Open with" and leaves the user's player as the default.
!macro OfferToOpen suffix
    WriteRegStr HKCU "${CLASSES}\${suffix}\OpenWithProgids" "Stillroom.Audio" ""
!macroend

!macro WithdrawOffer suffix
    DeleteRegValue HKCU "${CLASSES}\${suffix}\OpenWithProgids" "Stillroom.Audio"
!macroend

!macro RefreshExplorer
    System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

Function .onInit
    ${IfNot} ${RunningX64}
        MessageBox MB_ICONSTOP "Stillroom needs 64-bit Windows." /SD IDOK
        Abort
    ${EndIf}
FunctionEnd

; Only the earlier version's own uninstaller knows which files were its own.
Function RemoveEarlierVersion
    ReadRegStr $0 HKCU "${ENTRY}" "InstallLocation"
    ${If} $0 != ""
    ${AndIf} ${FileExists} "$0\Uninstall Stillroom.exe"
        !insertmacro RequireClosed "$0\Stillroom App.exe"
        !insertmacro RequireClosed "$0\stillroom.exe"
        ExecWait '"$0\Uninstall Stillroom.exe" /S _?=$0'
        Delete "$0\Uninstall Stillroom.exe"
        RMDir "$0"
    ${EndIf}
FunctionEnd

Section "Install"
    Call RemoveEarlierVersion
    SetOutPath "$INSTDIR"
    File /r "${APP}"
    WriteUninstaller "$INSTDIR\Uninstall Stillroom.exe"
    SetOutPath "$DOCUMENTS" ; the folder in which the shortcut starts the app
    CreateShortcut "$SMPROGRAMS\Stillroom.lnk" "${WINDOW}"

    WriteRegStr HKCU "${ENTRY}" "DisplayName" "Stillroom"
    WriteRegStr HKCU "${ENTRY}" "DisplayVersion" "${VERSION}"
    WriteRegStr HKCU "${ENTRY}" "DisplayIcon" "${WINDOW}"
    WriteRegStr HKCU "${ENTRY}" "InstallLocation" "$INSTDIR"
    WriteRegStr HKCU "${ENTRY}" "UninstallString" '"$INSTDIR\Uninstall Stillroom.exe"'
    WriteRegStr HKCU "${ENTRY}" "QuietUninstallString" '"$INSTDIR\Uninstall Stillroom.exe" /S'
    WriteRegDWORD HKCU "${ENTRY}" "EstimatedSize" ${SIZE_KB}
    WriteRegDWORD HKCU "${ENTRY}" "NoModify" 1
    WriteRegDWORD HKCU "${ENTRY}" "NoRepair" 1

    !insertmacro RegisterKind "Stillroom.Project" "Stillroom project"
    !insertmacro RegisterKind "Stillroom.Audio" "Recording"
    WriteRegStr HKCU "${CLASSES}\${PROJECT_SUFFIX}" "" "Stillroom.Project"
    !insertmacro ForEachAudioSuffix OfferToOpen
    !insertmacro RefreshExplorer
    !insertmacro ChangePath add
SectionEnd

; The folder may also hold the user's files: ours go by name, and folders only when empty.
Section "Uninstall"
    !insertmacro RequireClosed "${WINDOW}"
    !insertmacro RequireClosed "$INSTDIR\stillroom.exe"
    !insertmacro ChangePath remove
    !insertmacro ForEachAudioSuffix WithdrawOffer
    ReadRegStr $0 HKCU "${CLASSES}\${PROJECT_SUFFIX}" ""
    ${If} $0 == "Stillroom.Project"
        DeleteRegKey HKCU "${CLASSES}\${PROJECT_SUFFIX}"
    ${EndIf}
    DeleteRegKey HKCU "${CLASSES}\Stillroom.Project"
    DeleteRegKey HKCU "${CLASSES}\Stillroom.Audio"
    !insertmacro RefreshExplorer

    Delete "$SMPROGRAMS\Stillroom.lnk"
    !insertmacro RemoveInstalledFiles
    Delete "$INSTDIR\Uninstall Stillroom.exe"
    RMDir "$INSTDIR"
    DeleteRegKey HKCU "${ENTRY}"
SectionEnd
