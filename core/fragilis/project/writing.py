"""Every file is written here: whole or not at all, and never in the place of one that is the user's."""

import hashlib
import json
import os
import time
import unicodedata
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import IO

from fragilis.files.inputs.base import Source
from fragilis.model.errors import InputError
from fragilis.runtime.user_cache import cache_folder, is_writable

Writer = Callable[[IO[bytes]], object]
_LEDGER = ".fragilis-exports"


def _is_read_only(path: Path) -> bool:
    """Replacing a file takes no right to write it on Linux and macOS, so that is looked at first."""
    return path.exists() and not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK))


def _refusal(path: Path, error: OSError) -> InputError:
    return InputError(
        f"{path.name} cannot be written ({error.strerror or error}), and any earlier version of it is "
        "untouched. Close it in other programs, free some space, or choose another folder."
    )


def _replace(source: Path, target: Path) -> None:
    """On Windows it fails while anything has the target open, as a virus scanner does for a moment."""
    for pause in (0.02, 0.05, 0.1, 0.3):
        try:
            source.replace(target)
        except PermissionError:
            time.sleep(pause)
        else:
            return
    source.replace(target)


@contextmanager
def atomic(path: Path) -> Iterator[IO[bytes]]:
    """A stream whose content replaces the file only once all of it is on the disk.

    ``tempfile`` is not used: on Windows it tries two billion names in a folder that cannot be written.
    """
    temporary = None
    try:
        target = path.resolve()
        if _is_read_only(target):
            raise InputError(
                f"{path.name} is read-only, and is not replaced. Save under another name, or allow writing "
                "to it."
            )
        with (name := target.with_name(f".{uuid.uuid4().hex[:12]}.tmp")).open("xb") as stream:
            temporary = name
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(OSError):
            temporary.chmod(target.stat().st_mode)
        _replace(temporary, target)
    except OSError as error:
        raise _refusal(path, error) from None
    finally:
        if temporary:
            with suppress(OSError):
                temporary.unlink()


def file_checksum(path: Path) -> str:
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return ""


def _key(name: str) -> str:
    """Names that are one file on Windows or macOS have one key, whichever system this is."""
    return unicodedata.normalize("NFC", name).casefold()


class ExportFolder:
    """Decides where each file of an export goes.

    A ledger in the user's cache has the checksum of each file that Fragilis wrote there. Such a file is
    replaced if it is unchanged.
    Any other is kept, unless the user has agreed to ``overwrite``, and an input always is. The
    export then takes a spare name; ``spared`` has it for each kept file that the user could give up.
    """

    def __init__(self, root: Path, sources: Iterable[Source], overwrite: bool = False) -> None:
        self.root, self._overwrite, sources = root, overwrite, list(sources)
        self._inputs = {_key(os.path.realpath(source.path)) for source in sources}
        self._input_sums = {source.sha256 for source in sources if source.sha256}
        self._present: dict[Path, dict[str, list[Path]]] = {}
        self._ledger: dict[str, str] = {}
        ledgers, place = cache_folder() / "exports", os.fsencode(os.path.realpath(root))
        self._ledger_path = (
            ledgers / hashlib.sha256(place).hexdigest()[:32] if is_writable(ledgers) else root / _LEDGER
        )
        self._taken: set[str] = set()
        self.spared: dict[Path, Path] = {}
        self.renamed: dict[Path, Path] = {}
        with suppress(OSError, ValueError, TypeError, RecursionError):
            self._ledger = dict(json.loads(self._ledger_path.read_bytes()))

    def _entry(self, path: Path) -> str:
        return _key(path.relative_to(self.root).as_posix())

    def _at(self, path: Path) -> list[Path]:
        """What has that name already, in any letter case."""
        if path.parent not in self._present:
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                found = self._present[path.parent] = {}
                for other in path.parent.iterdir():
                    found.setdefault(_key(other.name), []).append(other)
            except OSError as error:
                raise InputError(
                    f"The folder {path.parent} cannot be made or opened ({error.strerror}). Choose another."
                ) from None
        return self._present[path.parent].get(_key(path.name), [])

    def _holder(self, path: Path) -> str:
        """Whether the name is 'free', the 'user' could give it up, or it is 'protected'."""
        if self._entry(path) in self._taken:
            return "protected"
        holders = {"free"}
        for other in self._at(path):
            checksum = file_checksum(other)
            if (
                not checksum
                or other.is_symlink()
                or _is_read_only(other)
                or checksum in self._input_sums
                or _key(os.path.realpath(other)) in self._inputs
            ):
                return "protected"
            holders.add("free" if self._ledger.get(self._entry(other)) == checksum else "user")
        return "user" if "user" in holders else "free"

    def write(self, name: str, writer: Writer) -> Path:
        path = wanted = self.root / name
        holder = self._holder(wanted)
        if holder == "protected" or (holder == "user" and not self._overwrite):
            spares = (wanted.with_stem(f"{wanted.stem}_results{f'_{n}' * (n > 1)}") for n in count(1))
            path = next(spare for spare in spares if self._holder(spare) == "free")
        with atomic(path) as stream:
            writer(stream)
        if path != wanted:
            self.renamed[wanted] = path
            self.spared |= {wanted: path} if holder == "user" else {}
        self._note(path)
        return path

    def _note(self, path: Path) -> None:
        self._ledger[self._entry(path)] = file_checksum(path)
        self._taken.add(self._entry(path))

    def replace_spared(self) -> None:
        """Once the user has agreed."""
        try:
            for wanted, spare in list(self.spared.items()):
                spare.replace(wanted)
                self._note(wanted)
                del self.spared[wanted], self.renamed[wanted]
        except OSError as error:
            raise _refusal(wanted, error) from None
        finally:
            self.close()

    def close(self) -> None:
        """With no ledger, the next export only keeps more files."""
        if self._taken:
            with suppress(InputError), atomic(self._ledger_path) as stream:
                stream.write(json.dumps(self._ledger, indent=0).encode())
