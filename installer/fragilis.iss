; Inno Setup 6 script for the Windows set-up file. Run installer/build.py first, then: iscc installer\fragilis.iss
#define Folder AddBackslash(SourcePath) + "..\dist\fragilis"
#define Version GetStringFileInfo(Folder + "\fragilis-gui.exe", "ProductVersion")

[Setup]
AppId={{6F1B7C52-93D4-4E0A-8B57-2C9A41D7E3F8}
AppName=Fragilis
AppVersion={#Version}
DefaultDirName={autopf}\Fragilis
DisableProgramGroupPage=yes
PrivilegesRequired=lowest
PrivilegesRequiredOverridesAllowed=dialog
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
ChangesAssociations=yes
LicenseFile=..\LICENSE
SetupIconFile=..\resources\fragilis.ico
UninstallDisplayIcon={app}\fragilis-gui.exe
OutputDir=..\dist
OutputBaseFilename=fragilis-{#Version}-setup
SolidCompression=yes
WizardStyle=modern

[Tasks]
Name: desktopicon; Description: "{cm:CreateDesktopIcon}"; Flags: unchecked

[InstallDelete]
Type: filesandordirs; Name: "{app}\_internal"

[Files]
Source: "{#Folder}\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\Fragilis"; Filename: "{app}\fragilis-gui.exe"
Name: "{autodesktop}\Fragilis"; Filename: "{app}\fragilis-gui.exe"; Tasks: desktopicon

[Registry]
Root: HKA; Subkey: "Software\Classes\.fragilis"; ValueType: string; ValueData: "Fragilis.Project"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\Fragilis.Project"; ValueType: string; ValueData: "Fragilis project"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\Fragilis.Project\DefaultIcon"; ValueType: string; ValueData: "{app}\fragilis-gui.exe,0"
Root: HKA; Subkey: "Software\Classes\Fragilis.Project\shell\open\command"; ValueType: string; ValueData: """{app}\fragilis-gui.exe"" ""%1"""

[Run]
Filename: "{app}\fragilis-gui.exe"; Description: "{cm:LaunchProgram,Fragilis}"; Flags: nowait postinstall skipifsilent
