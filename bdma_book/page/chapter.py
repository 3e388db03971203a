"""What a chapter needs from the book: checked parameters, and results that are shown and saved."""

import ast
import base64
import html
import inspect
import io
import json
import os
import platform
from dataclasses import fields
from importlib import metadata
from pathlib import Path
from typing import Any
from urllib.parse import quote

import matplotlib.pyplot as plt
import pandas as pd
from IPython.core.getipython import get_ipython
from IPython.display import HTML, Markdown, display, update_display
from matplotlib.backends.backend_agg import FigureCanvasAgg

import bdma_lib
from bdma_book import FOR_THE_SITE, bokeh_script
from bdma_book.figures import narrow, plots
from bdma_book.page import parameters, passages
from bdma_book.replication.paper_experiments import Study
from bdma_course.intake.sheets import as_csv
from bdma_lib import digest
from bdma_lib.files import write_atomically
from bdma_lib.progress import is_interactive

RECORD_FORMAT = 1
PACKAGES = ("numpy", "numba", "scipy", "pandas", "matplotlib", "seaborn")


class Chapter:
    """Checks the notebook's parameters, then shows results and keeps them in `output`/`name`.

    Args:
        name: The notebook's name.
        notebook: Its `globals()`. The annotated ones are the parameters; they are converted in
            place to their declared types.
    """

    def __init__(self, name: str, notebook: dict[str, Any]) -> None:
        declaring, given = _parameter_cells(notebook["In"])
        types = parameters.types_in(declaring)
        values = {key: notebook[key] for key in [*types, *given]}
        self.parameters = parameters.convert_all(values, types)
        notebook.update(self.parameters)
        self.name, self.folder = name, Path(self.parameters["output"]).expanduser() / name
        self.folder.mkdir(parents=True, exist_ok=True)
        (self.folder / "record.json").unlink(missing_ok=True)  # it will no longer be true
        self.changed = passages.changed(declaring, self.parameters, notebook)
        self.is_as_published = not (self.changed or passages.has_other_defaults(name, declaring))
        self.usual = set(self.changed) <= set(passages.SAMPLING)  # the experiments are the book's
        self.answer = ""  # the opening passage, as it was shown
        self.files: list[str] = []
        self.seeds: set[int] = set()
        self.machine: dict[str, Any] = {"workers": self.parameters.get("workers")}
        if address := self.parameters.get("scheduler"):
            self.machine["executor"] = _dask_executor(address)
        plt.rcParams.update(plots.STYLE)

    def study(self, name: str, **changes: Any) -> Study:
        """One of the paper's experiments with this chapter's parameters, and any `changes`."""
        types = {field.name: str(field.type) for field in fields(Study) if field.name != "name"}
        if name == "ackley":  # its scales are called dimensions
            del types["scales"]
            types["dimensions"] = "list[int]"
        given = {key: value for key, value in self.parameters.items() if key in types}
        settings = parameters.convert_all(given | changes, types)
        if "dimensions" in settings:
            settings["scales"] = settings.pop("dimensions")
        return Study(name=name, **settings)

    def say(self, text: str) -> None:
        """Show a paragraph that is true under any parameters."""
        display(Markdown(text))

    def passage(self, holds: Any, text: str, opening: bool = False) -> None:
        """Show the text if it is about this run and its condition `holds`, or else a plain note.

        With the book's own parameters, a false condition stops the build. Several conditions may
        come as a dict, whose keys say what each one checks.
        """
        holds = passages.Conditions(holds if isinstance(holds, dict) else {"its condition": holds})
        is_by_hand = hasattr(get_ipython(), "kernel") and is_interactive()  # cells may differ
        if not holds and self.is_as_published and not is_by_hand:
            advice = "The results do not bear out this passage. Rewrite it and its condition"
            raise passages.StalePassage(f"{advice}. What fails is {holds.broken()}:\n{text}")
        shown = inspect.cleandoc(text) if holds and self.usual else passages.NOTE
        if opening:
            self.answer = shown
            update_display(Markdown(shown), display_id=f"{self.name}-answer")
        else:
            self.say(shown)

    def opening(self) -> None:
        """Keep room here for the passage and the figure that are later given `opening=True`."""
        waiting = Markdown("*The answer and its picture appear here once the chapter has run.*")
        display(waiting, display_id=f"{self.name}-answer")
        display(Markdown(""), display_id=f"{self.name}-picture")
        settings = [name for name in self.changed if name not in passages.SAMPLING]
        if settings:
            names = passages.listed(f"`{name}`" for name in settings)
            self.say(f"*This run changes {names}. Every result below includes that change.*")

    def write(self, file: str, data: str | bytes) -> Path:
        """Save a file among the chapter's results."""
        write_atomically(self.folder / file, data.encode() if isinstance(data, str) else data)
        if file not in self.files:
            self.files.append(file)
        return self.folder / file

    def save(self, name: str, table: pd.DataFrame) -> None:
        """Save a table as CSV."""
        if "run" in table and "seed" in table:
            self.seeds.update(table.seed.tolist())
        self.write(f"{name}.csv", as_csv(table))

    def table(self, table: pd.DataFrame, caption: str, name: str | None = None) -> None:
        """Show a table with a link to its CSV, and save that if the table has a name."""
        if name:
            self.save(name, table)
        source = f"data:text/csv;base64,{base64.b64encode(as_csv(table).encode()).decode()}"
        link = (
            f'<a href="{source}" download="{name or self.name + "_table"}.csv">Download as CSV</a>'
        )
        body = table.to_html(index=False, na_rep="–", float_format=_short, border=0, justify="left")
        title = f'<p class="table-caption">{html.escape(caption)} {link}</p>'
        display(HTML(f'{title}<div style="overflow-x:auto">{body}</div>'))

    def figure(self, name: str, caption: str, alt: str, opening: bool = False) -> None:
        """Show and save the current Matplotlib figure."""
        wanted = os.environ.get(FOR_THE_SITE)
        png, image = self._image(name, alt, wanted == "book" or (wanted == "preview" and opening))
        data = {"text/html": _captioned(image, caption), "image/png": png}
        if opening:
            self.save_fragment(name, data["text/html"])
            update_display(data, raw=True, display_id=f"{self.name}-picture")
        else:
            display(data, raw=True)

    def play(self, name: str, scene: Any, caption: str, alt: str) -> None:
        """Show and save a figure with a slider. In Jupyter it needs `load_scripts` first."""
        from bdma_book.figures import slider

        slider.draw_still(scene)
        png, image = self._image(name, alt)
        figure = _captioned(slider.as_html(scene, name, image), caption)
        self.save_fragment(name, figure)
        display({"text/html": figure, "image/png": png}, raw=True)

    def save_fragment(self, name: str, markup: str) -> None:
        """Keep a piece of HTML for the `result` directive of the book's other pages."""
        write_atomically(self.folder / f"{name}.part.html", markup.encode())

    lend = save_fragment  # as released chapters call it

    def load_scripts(self) -> None:
        """Put Bokeh's script into the notebook. The site serves it as a file instead."""
        display(HTML(f"<script>{bokeh_script().read_text(encoding='utf-8')}</script>"))

    def _image(self, name: str, alt: str, for_phones_too: bool = False) -> tuple[str, str]:
        """Save the current figure, and return it as text and as HTML."""
        figure = plt.gcf()
        png = base64.b64encode(self.write(f"{name}.png", _png(figure)).read_bytes()).decode()
        source = f"data:image/png;base64,{png}"
        image = f'<img alt="{html.escape(alt)}" style="max-width:min(100%,760px)" src="{source}">'
        if for_phones_too and narrow.make_narrow(figure):
            write_atomically(self.folder / "narrow" / f"{name}.png", _png(figure))
            address = quote(f"results/{self.name}/narrow/{name}.png")
            image = (
                f'<picture><source media="(max-width: 600px)" srcset="{address}">{image}</picture>'
            )
        plt.close(figure)
        return png, image

    def finish(self) -> None:
        """Save the record of how the results were made, and link all the files."""
        versions = {"python": platform.python_version(), "bdma_lib": bdma_lib.__version__}
        record = {
            "format": RECORD_FORMAT,
            "chapter": self.name,
            "parameters": {k: v for k, v in self.parameters.items() if k != "output"},
            "run_seeds": sorted(self.seeds),
            "files": self.files.copy(),
            "source_digest": digest.of_results(),
            "versions": versions | {package: _version(package) for package in PACKAGES},
        }
        self.write("record.json", json.dumps(record, indent=1) + "\n")
        try:
            place = Path(os.path.relpath(self.folder)).as_posix()
            address = quote(place)
        except ValueError:  # on Windows, no relative path leads to another drive
            place, address = str(self.folder), self.folder.resolve().as_uri()
        links = ", ".join(f'<a href="{address}/{f}" download>{f}</a>' for f in self.files)
        display(
            HTML(f'<p class="results">Saved in <code>{html.escape(place)}</code>: {links}.</p>')
        )


def _png(figure: Any) -> bytes:
    """`plt.savefig` gives the same, but draws the figure three times."""
    figure.set(dpi=130, facecolor="white")
    FigureCanvasAgg(figure).print_png(buffer := io.BytesIO(), metadata={"Software": None})
    return buffer.getvalue()


def _parameter_cells(cells: list[str]) -> tuple[str, list[str]]:
    """From the cells run so far: the one with the parameters, and the names that were injected."""
    declaring = ""
    given: list[str] = []
    for cell in cells:
        if "output: str" in cell:
            declaring, given = cell, []
        elif cell.startswith("# Parameters\n"):
            lines = [line for line in ast.parse(cell).body if isinstance(line, ast.Assign)]
            given = [ast.unparse(line.targets[0]) for line in lines]
    if not declaring:
        raise ValueError("Run the chapter's parameters cell first")
    return declaring, given


def _version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:  # Numba may be absent
        return None


def _dask_executor(address: str) -> Any:
    try:
        from distributed import Client
    except ModuleNotFoundError:
        raise ValueError('scheduler needs Dask: pip install "dask[distributed]"') from None
    return Client(address, timeout=10).get_executor()


def _short(number: float) -> str:
    return f"{number:,.0f}" if abs(number) >= 1000 else f"{number:.3g}"


def _captioned(content: str, caption: str) -> str:
    caption = f"<figcaption>{html.escape(caption)}</figcaption>"
    return f'<figure style="margin:1em 0">{content}{caption}</figure>'
