# Adds a folder to the user's PATH, or removes it. Other entries stay as written, %NAMES% included.
param([ValidateSet('add', 'remove')][string]$Action, [string]$Folder)
$ErrorActionPreference = 'Stop'

$key = [Microsoft.Win32.Registry]::CurrentUser.CreateSubKey('Environment')
$before = [string]$key.GetValue('Path', '', 'DoNotExpandEnvironmentNames')
$entries = @()
if ($before) { $entries = @($before -split ';' | Where-Object { $_ -ne $Folder }) }
if ($Action -eq 'add') { $entries += $Folder }
$after = $entries -join ';'
if ($after -ne $before) { $key.SetValue('Path', $after, 'ExpandString') }
$key.Close()
