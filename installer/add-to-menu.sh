#!/bin/sh
# Adds the stand-alone folder that holds this script to the desktop's menu, for this user.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
menu="${XDG_DATA_HOME:-$HOME/.local/share}/applications"
mkdir -p "$menu"
{
    grep -v -e '^Exec=' -e '^Icon=' "$here/fragilis.desktop"
    printf 'Exec="%s/fragilis-gui" %%F\nIcon=%s/fragilis.png\n' "$here" "$here"
} > "$menu/fragilis.desktop"
echo "Added $menu/fragilis.desktop"
