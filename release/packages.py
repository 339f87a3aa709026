"""Packs the binary as a Python wheel and as an npm package: `packages.py BINARY VERSION DIRECTORY`."""

import base64
import hashlib
import json
import platform
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import zipfile
from pathlib import Path

NAME = "rcc-analyzer"
SUMMARY = "Finds data races in Java and C without building the code"
LICENCE = "MIT OR Apache-2.0"
LICENCE_FILES = sorted(Path(__file__).resolve().parent.parent.glob("LICENSE-*"))
REGULAR_EXECUTABLE = 0o100755


def platform_tags() -> list[str]:
    if sys.platform == "linux":
        # The binary is static, so it needs no particular libc.
        return [f"{libc}_{platform.machine()}" for libc in ("manylinux_2_17", "musllinux_1_1")]
    return [sysconfig.get_platform().replace("-", "_").replace(".", "_")]


def digest(content: bytes) -> str:
    return "sha256=" + base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")


def wheel(binary: Path, version: str, directory: Path) -> None:
    stem = f"{NAME.replace('-', '_')}-{version}"
    info = f"{stem}.dist-info"
    metadata = ["Metadata-Version: 2.4", f"Name: {NAME}", f"Version: {version}", f"Summary: {SUMMARY}"]
    metadata += [f"License-Expression: {LICENCE}", *(f"License-File: {it.name}" for it in LICENCE_FILES)]
    description = ["Wheel-Version: 1.0", "Generator: rcc", "Root-Is-Purelib: false"]
    description += [f"Tag: py3-none-{tag}" for tag in platform_tags()]
    files = {
        f"{stem}.data/scripts/{binary.name}": binary.read_bytes(),
        f"{info}/METADATA": "\n".join([*metadata, ""]).encode(),
        f"{info}/WHEEL": "\n".join([*description, ""]).encode(),
        **{f"{info}/licenses/{it.name}": it.read_bytes() for it in LICENCE_FILES},
    }
    record = "".join(f"{name},{digest(content)},{len(content)}\n" for name, content in files.items())
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()
    with zipfile.ZipFile(directory / f"{stem}-py3-none-{'.'.join(platform_tags())}.whl", "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = REGULAR_EXECUTABLE << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)


def npm_package(binary: Path, version: str, directory: Path) -> None:
    processor = {"x86_64": "x64", "amd64": "x64", "aarch64": "arm64"}
    manifest = {
        "name": NAME,
        "version": version,
        "description": SUMMARY,
        "license": LICENCE,
        "bin": {"rcc": binary.name},
        "os": [sys.platform],
        "cpu": [processor.get(platform.machine().lower(), platform.machine())],
    }
    with tempfile.TemporaryDirectory() as scratch:
        for file in [binary, *LICENCE_FILES]:
            shutil.copy(file, scratch)
        Path(scratch, "package.json").write_text(json.dumps(manifest, indent=2))
        npm = shutil.which("npm") or "npm"
        subprocess.run([npm, "pack", "--silent", "--pack-destination", directory], cwd=scratch, check=True)


if __name__ == "__main__":
    for pack in (wheel, npm_package):
        pack(Path(sys.argv[1]), sys.argv[2], Path(sys.argv[3]).resolve())
