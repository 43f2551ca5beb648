"""Compiles zipped sources to zipped bytecode. It runs inside Pyodide; see compile.mjs."""

import importlib.util
import json
import marshal
import warnings
import zipfile


def compile_jobs(jobs: str) -> None:
    warnings.simplefilter("ignore")
    # The header of a .pyc file that is never checked against a source.
    header = importlib.util.MAGIC_NUMBER + (1).to_bytes(4, "little") + bytes(8)
    for name, folder, optimise in json.loads(jobs):
        with (
            zipfile.ZipFile(f"/jobs/{name}.sources") as sources,
            zipfile.ZipFile(f"/jobs/{name}.compiled", "w") as compiled,
        ):
            for file in sources.namelist():
                source = sources.read(file)
                try:
                    code = compile(
                        source, f"{folder}/{file}", "exec", dont_inherit=True, optimize=optimise
                    )
                except SyntaxError:
                    continue  # It ships as source, and fails only if something imports it.
                compiled.writestr(file, header + marshal.dumps(code))
