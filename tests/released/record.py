"""Record what people hold from a release: `python record.py SITE NAME.zip`.

Run it with that release installed. SITE is its built book.
"""

import json
import pickle
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat
import numpy as np
import program
import program_0681203
import program_8c68791
import program_caabedd
from nbgrader.api import Gradebook

import bdma_lib as bdma

A = "a2_order"


def bdma_command(*arguments):
    subprocess.run([Path(sys.executable).with_name("bdma"), *arguments], check=True)


def tell(search, x):
    search.tell(np.floor(x[:, 0] / 50), np.floor(x / 10))


def checkpoints(folder):
    """Each is saved between ask and tell, beside the solutions that it goes on to."""
    for rule in bdma.NSLC(p_add=0.3), bdma.BDMA2a(), bdma.MapElites(bin_size=2):
        search, path = bdma.Search(rule, sigma=9), folder / f"{type(rule).__name__}.checkpoint"
        for step in range(60):
            x = search.ask(3)
            if step == 30:
                search.save(path)
            tell(search, x)
        np.savetxt(path.with_suffix(".txt"), search.solutions)
    archive = bdma.Archive(bdma.LSNF(), capacity=5, solution_dim=1, measure_dim=1)
    archive.add(np.arange(9), np.arange(9), np.arange(9) ** 2)
    result = bdma.run(bdma.BDMA2a(), bdma.ETF(), iterations=50)
    things = archive, result, bdma.Maze(), bdma.Domain(program.noisy)
    (folder / "things.pickle").write_bytes(pickle.dumps(things))


def checkpoint_with_two_asks(folder):
    search = bdma.Search(bdma.ScaleFree(), population_size=4, skip_failures=True)
    search.tell([1, np.nan, 3, 2, 0, 0], search.ask(6))
    np.savetxt(folder / "two_asks.txt", np.vstack([search.ask(2), search.ask(3)]))
    search.save(folder / "two_asks.checkpoint")


def checkpoints_with_variations(folder):
    """Each is saved between ask and tell, beside the fitness that it goes on to."""
    words = {"variation": program_0681203.retype, "initial": ["aaaa"]}
    for name, settings in ("MultiScale", {"variation": bdma.MultiScale()}), ("words", words):
        search = bdma.Search(bdma.DNS(), bounds=(0, 3), **settings)
        evaluate = program_0681203.spelling if name == "words" else program_0681203.ripples
        for step in range(30):
            x = search.ask(3)
            if step == 15:
                search.save(folder / f"{name}.checkpoint")
            search.tell(*zip(*map(evaluate, x)))
        np.savetxt(folder / f"{name}.txt", search.fitness)


def course(root, inbox):
    bdma_command("course", "init", root)
    notebook, model = (
        nbformat.read(next(root.glob(f"{step}/{A}/*.ipynb")), 4) for step in ("release", "source")
    )
    for cell, answer in zip(notebook.cells, model.cells):
        cell.source = answer.source if cell.metadata.nbgrader.solution else cell.source
    nbformat.write(notebook, inbox / f"s01_{A}.ipynb")
    (inbox / f"s02_{A}.ipynb").touch()
    bdma_command("course", "grade", root, inbox)
    with Gradebook(f"sqlite:///{root}/gradebook.db", "bdma") as gradebook:
        gradebook.find_grade("noise", A, A, "s01").manual_score = 4
        gradebook.find_comment("noise", A, A, "s01").manual_comment = "One step is missing."
        gradebook.db.commit()
    bdma_command("course", "report", root)
    shutil.rmtree(root / "feedback")  # large, and made anew by every report


if __name__ == "__main__":
    site, target = map(Path, sys.argv[1:])
    with tempfile.TemporaryDirectory() as held, tempfile.TemporaryDirectory() as inbox:
        folder = Path(held)
        for each in program, program_caabedd, program_0681203, program_8c68791:
            (folder / f"{each.__name__}.json").write_text(json.dumps(each.results()))
        checkpoints(folder)
        checkpoint_with_two_asks(folder)
        checkpoints_with_variations(folder)
        program_8c68791.first_half().search.save(folder / "recorded.checkpoint")
        bdma_command("init", folder / "book")
        shutil.copy(site / "_sources/notebooks/07_etf.ipynb", folder)
        shutil.copy(site / "assignments/a3_bdma2.ipynb", folder)
        shutil.copytree(
            site / "notebooks/results/02_spooky_action", folder / "results/02_spooky_action"
        )
        course(folder / "course", Path(inbox))
        shutil.make_archive(str(target.with_suffix("")), "zip", folder)
