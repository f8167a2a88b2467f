; build.py defines the names in capitals that are not defined here.
Target ${TARGET}
SetCompressor lzma
SetCompress ${COMPRESS}
ManifestDPIAware true
Name "wallwise ${VERSION}"
OutFile "${OUT}"
BrandingText "wallwise ${VERSION}"
AllowSkipFiles off

VIProductVersion ${NUMBERS}
VIAddVersionKey ProductName wallwise
VIAddVersionKey ProductVersion ${VERSION}
VIAddVersionKey FileVersion ${VERSION}
VIAddVersionKey FileDescription "wallwise installer"
VIAddVersionKey LegalCopyright ""

!ifdef SIGN
  !uninstfinalize '${SIGN} "%1"' = 0
!endif

!define ENTRY "Software\Microsoft\Windows\CurrentVersion\Uninstall\wallwise"
!define CLASSES "Software\Classes"
!define KIND "wallwise.project"

; Whoever has no administrator's rights is not asked for them, and installs for one user.
!define MULTIUSER_EXECUTIONLEVEL Highest
!define MULTIUSER_MUI
!define MULTIUSER_INSTALLMODE_COMMANDLINE
!define MULTIUSER_INSTALLMODE_DEFAULT_CURRENTUSER
!define MULTIUSER_INSTALLMODE_DEFAULT_REGISTRY_KEY "${ENTRY}"
!define MULTIUSER_INSTALLMODE_DEFAULT_REGISTRY_VALUENAME InstallLocation
!define MULTIUSER_INSTALLMODE_INSTDIR wallwise
!define MULTIUSER_INSTALLMODE_INSTDIR_REGISTRY_KEY "${ENTRY}"
!define MULTIUSER_INSTALLMODE_INSTDIR_REGISTRY_VALUENAME InstallLocation
!define MULTIUSER_USE_PROGRAMFILES64
!define MULTIUSER_NOUNINSTALL
!include MultiUser.nsh
!include MUI2.nsh
!include WinVer.nsh
!include x64.nsh

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_ABORTWARNING
!insertmacro MULTIUSER_PAGE_INSTALLMODE
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!define MUI_FINISHPAGE_TITLE "wallwise is installed"
!define MUI_FINISHPAGE_TEXT "It is in the Start menu, and needs no network.$\r$\n$\r$\nTo accept \
  this installation, choose Help > Self-test in wallwise, and file the record that it writes."
!insertmacro MUI_PAGE_FINISH
!define MUI_UNCONFIRMPAGE_TEXT_TOP "wallwise will be removed. Your projects and settings stay."
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

!macro Refuse TEXT
  MessageBox MB_OK|MB_ICONSTOP "${TEXT}" /SD IDOK
  SetErrorLevel 2
  Quit
!macroend

; Windows lets nobody write to a program that is running.
!macro RequireClosed PROGRAM
  ${Do}
    ${IfNot} ${FileExists} "${PROGRAM}"
      ${Break}
    ${EndIf}
    ClearErrors
    FileOpen $0 "${PROGRAM}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${IfNot} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "${PROGRAM} is running, or you \
      may not change it. Save your work, close wallwise, and retry." /SD IDCANCEL IDRETRY`
      SetErrorLevel 2
      Quit
    ${EndIf}
  ${Loop}
!macroend

!macro TellExplorer
  System::Call "shell32::SHChangeNotify(i 0x8000000, i 0, p 0, p 0)"
!macroend

Function .onInit
  ${IfNot} ${RunningX64}
  ${OrIfNot} ${AtLeastWin10}
    !insertmacro Refuse "wallwise needs 64-bit Windows 10 or later."
  ${EndIf}
  SetRegView 64
  Var /GLOBAL Chosen
  StrCpy $Chosen $INSTDIR  ; By /D=, which the next line would forget.
  !insertmacro MULTIUSER_INIT
  ${If} $Chosen != ""
    StrCpy $INSTDIR $Chosen
  ${EndIf}
FunctionEnd

Section
  ReadRegStr $1 SHCTX "${ENTRY}" InstallLocation
  !insertmacro RequireClosed "$INSTDIR\wallwise.exe"
  !insertmacro RequireClosed "$INSTDIR\wallwise-cli.exe"

  ; Before the old version goes: is there a place for the new one?
  CreateDirectory $INSTDIR
  ClearErrors
  GetTempFileName $0 $INSTDIR
  ${If} ${Errors}
    !insertmacro Refuse "You may not write to $INSTDIR. Run the installer again, and choose \
      another folder."
  ${EndIf}
  Delete $0

  ; Only the old version's uninstaller knows its files. With _?= it is waited for, and so stays.
  ${If} $1 != ""
  ${AndIf} ${FileExists} "$1\uninstall.exe"
    !insertmacro RequireClosed "$1\wallwise.exe"
    DetailPrint "Removing the version in $1"
    ExecWait '"$1\uninstall.exe" /S _?=$1' $0
    ${If} $0 != 0
      !insertmacro Refuse "The version in $1 could not be removed. Close it, and try again."
    ${EndIf}
    Delete "$1\uninstall.exe"
    RMDir $1
  ${EndIf}

  SetOutPath $INSTDIR
  ; First, so that an installation that is cut short can be removed.
  WriteUninstaller "$INSTDIR\uninstall.exe"
  WriteRegStr SHCTX "${ENTRY}" DisplayName wallwise
  WriteRegStr SHCTX "${ENTRY}" DisplayVersion ${VERSION}
  WriteRegStr SHCTX "${ENTRY}" DisplayIcon "$INSTDIR\wallwise.exe"
  WriteRegStr SHCTX "${ENTRY}" InstallLocation $INSTDIR
  WriteRegStr SHCTX "${ENTRY}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr SHCTX "${ENTRY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD SHCTX "${ENTRY}" EstimatedSize ${KILOBYTES}
  WriteRegDWORD SHCTX "${ENTRY}" NoModify 1
  WriteRegDWORD SHCTX "${ENTRY}" NoRepair 1
  File /r "${APPLICATION}"

  CreateShortcut "$SMPROGRAMS\wallwise.lnk" "$INSTDIR\wallwise.exe"
  WriteRegStr SHCTX "${CLASSES}\.wallwise" "" ${KIND}
  WriteRegStr SHCTX "${CLASSES}\${KIND}" "" "wallwise project"
  WriteRegStr SHCTX "${CLASSES}\${KIND}\DefaultIcon" "" "$INSTDIR\wallwise.exe,0"
  WriteRegStr SHCTX "${CLASSES}\${KIND}\shell\open\command" "" '"$INSTDIR\wallwise.exe" "%1"'
  !insertmacro TellExplorer
SectionEnd

Section Uninstall
  SetRegView 64
  !insertmacro RequireClosed "$INSTDIR\wallwise.exe"
  !insertmacro RequireClosed "$INSTDIR\wallwise-cli.exe"
  !include "${REMOVAL}"
  Delete "$INSTDIR\uninstall.exe"
  RMDir $INSTDIR

  ; What the program made for itself, in the folder of the user who removes it.
  SetShellVarContext current
  RMDir /r "$LOCALAPPDATA\wallwise\Cache"
  RMDir "$LOCALAPPDATA\wallwise"

  ; There can be an installation for this user and one for all. The entry that names this one goes.
  ReadRegStr $0 SHCTX "${ENTRY}" InstallLocation
  ${If} $0 != $INSTDIR
    SetShellVarContext all
    ReadRegStr $0 SHCTX "${ENTRY}" InstallLocation
  ${EndIf}
  ${If} $0 == $INSTDIR
    Delete "$SMPROGRAMS\wallwise.lnk"
    ReadRegStr $0 SHCTX "${CLASSES}\.wallwise" ""
    ${If} $0 == ${KIND}
      DeleteRegValue SHCTX "${CLASSES}\.wallwise" ""
      DeleteRegKey /ifempty SHCTX "${CLASSES}\.wallwise"
    ${EndIf}
    DeleteRegKey SHCTX "${CLASSES}\${KIND}"
    DeleteRegKey SHCTX "${ENTRY}"
    !insertmacro TellExplorer
  ${EndIf}
SectionEnd
