import marimo

app = marimo.App()

with app.setup:
    import importlib
    import io

    import altair as alt
    import marimo as mo
    import pandas as pd
    from scipy.special import gammaln


@app.cell
def _():
    mo.md(f"# Packages\n\nSciPy says {gammaln(5):.4f}.")
    return


@app.cell
def _():
    # Neither import can be seen in the source, as when the library makes it.
    _file = io.BytesIO()
    pd.DataFrame({"cost": [41, 1]}).to_excel(_file)
    _sampler = importlib.import_module("emcee").EnsembleSampler(4, 1, lambda x: -(x[0] ** 2))
    _sampler.run_mcmc([[0.1], [0.4], [-0.3], [0.9]], 7)
    mo.md(f"The workbook says {pd.read_excel(_file).cost.sum()}; emcee took {_sampler.iteration}.")
    return


@app.cell
def _():
    _table = pd.DataFrame({"x": [1, 2], "y": [3, 4]})
    mo.vstack([alt.Chart(_table, title="A line").mark_line().encode(x="x", y="y"), _table])
    return


if __name__ == "__main__":
    app.run()
