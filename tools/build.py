"""Build the site or the PDF: run the notebooks in parallel, then let Jupyter Book set the pages."""

import argparse
import shutil
import subprocess
import sys
from pathlib import Path

from joblib import Parallel, delayed
from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn

from tools.notebooks import executed, find


def jupyter_book(root: Path, *options: str) -> int:
    """Set every page afresh, since Sphinx would not repeat the warnings of an unchanged one."""
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    return subprocess.call([*command, "build", str(root), "--all", "--quiet", *options])


def build(root: Path, *options: str) -> int:
    # The longest chapters tend to be the slowest, so they go first and no core waits at the end.
    paths = sorted(find(root), key=lambda path: -path.stat().st_size)
    notebooks = Parallel(n_jobs=-1, batch_size=1)(delayed(executed)(path, root) for path in paths)

    # Jupyter Book's cache knows nothing of the library or the data, so it is filled anew.
    folder = root / "_build" / ".jupyter_cache"
    shutil.rmtree(folder, ignore_errors=True)
    cache = get_cache(folder)
    for path, notebook in zip(paths, notebooks):
        bundle = CacheBundleIn(notebook, str(path))
        cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)
    return jupyter_book(root, "--warningiserror", "--keep-going", *options)


def build_pdf(root: Path) -> int:
    if not all(map(shutil.which, ["latexmk", "xelatex"])):
        sys.exit("The PDF needs XeLaTeX and latexmk: see the page Teaching with this book.")
    folder = root / "_build" / "latex"
    shutil.rmtree(folder, ignore_errors=True)
    if status := build(root, "--builder", "latex"):
        return status
    # Jupyter Book's class asks for a font that we do not use, from a gigabyte of extras.
    style = folder / "jupyterBook.cls"
    style.write_text(style.read_text().replace(r"\RequirePackage{bbm}", ""))
    status = subprocess.call(
        ["latexmk", "-xelatex", "-silent", "-halt-on-error", "book.tex"], cwd=folder
    )
    print(f"See {folder / ('book.log' if status else 'book.pdf')}")
    return status


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pdf", action="store_true")
    sys.exit((build_pdf if parser.parse_args().pdf else build)(Path.cwd()))
