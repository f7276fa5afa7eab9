"""Make and run listening tests, and read their answers.

Example: costlearn listen design my-voice -o join-test
"""

import typer

from costlearn.cli.listen import analyse, design, sentences, serve, simulate

app = typer.Typer()
for command in (design.design, sentences.sentences, serve.serve, simulate.simulate, analyse.analyse):
    app.command()(command)
