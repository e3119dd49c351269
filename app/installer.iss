; Inno Setup's recipe. It installs for one user, so that no administrator is needed.
[Setup]
AppName=Pausemark
AppVersion={#Version}
DefaultDirName={autopf}\Pausemark
PrivilegesRequired=lowest
ArchitecturesAllowed=x64compatible
ChangesAssociations=yes
DisableProgramGroupPage=yes
UninstallDisplayIcon={app}\pausemark.exe
Compression=lzma2/fast

[Files]
Source: "..\dist\Pausemark\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\Pausemark"; Filename: "{app}\pausemark.exe"

[Registry]
Root: HKA; Subkey: "Software\Classes\.pausemark"; ValueType: string; ValueData: "Pausemark.File"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\Pausemark.File"; ValueType: string; ValueData: "Pausemark transcript"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\Pausemark.File\DefaultIcon"; ValueType: string; ValueData: "{app}\pausemark.exe,0"
Root: HKA; Subkey: "Software\Classes\Pausemark.File\shell\open\command"; ValueType: string; ValueData: """{app}\pausemark.exe"" ""%1"""
; "Open with", for recordings and captions.
#define OpenWith(Suffix) 'Root: HKA; Subkey: "Software\Classes\.' + Suffix + '\OpenWithProgids"; ValueType: string; ValueName: "Pausemark.File"; Flags: uninsdeletevalue'
#emit OpenWith("mp4")
#emit OpenWith("mov")
#emit OpenWith("mkv")
#emit OpenWith("m4a")
#emit OpenWith("mp3")
#emit OpenWith("wav")
#emit OpenWith("srt")
#emit OpenWith("vtt")

[Run]
Filename: "{app}\pausemark.exe"; Description: "Start Pausemark"; Flags: postinstall nowait
