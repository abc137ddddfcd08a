"""What the stand-alone build holds besides the code, and what macOS is told of it."""

from pathlib import Path
from typing import Any

IDENTIFIER = "org.fragilis.fragilis"
_PROJECT = "org.fragilis.project"
_DATA = [
    "public.plain-text",
    "public.comma-separated-values-text",
    "public.xml",
    "org.openxmlformats.spreadsheetml.sheet",
    "public.folder",
]
INFO_PLIST: dict[str, Any] = {
    "LSBackgroundOnly": False,
    "NSHighResolutionCapable": True,
    "CFBundleDocumentTypes": [
        {
            "CFBundleTypeName": "Fragilis project",
            "CFBundleTypeRole": "Editor",
            "LSHandlerRank": "Owner",
            "LSItemContentTypes": [_PROJECT],
        },
        {
            "CFBundleTypeName": "Data",
            "CFBundleTypeRole": "Viewer",
            "LSHandlerRank": "None",
            "LSItemContentTypes": _DATA,
        },
    ],
    "UTExportedTypeDeclarations": [
        {
            "UTTypeIdentifier": _PROJECT,
            "UTTypeDescription": "Fragilis project",
            "UTTypeConformsTo": ["public.json"],
            "UTTypeTagSpecification": {"public.filename-extension": ["fragilis"]},
        }
    ],
}


def data_files(root: Path) -> list[tuple[str, str]]:
    """Each file or folder with its place in the build. They reach the macOS bundle too."""
    return [
        *((str(root / name), f"fragilis/_bundled/{name}") for name in ("resources", "templates", "docs")),
        *((str(root / name), "licences") for name in ("LICENSE", "NOTICE.md", "installer/licences")),
    ]
