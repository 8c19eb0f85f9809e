#!/usr/bin/python3
"""Renders the manual's pictures from real output.

Run `./quickstart test` and `./quickstart demo` first, and `build/bin/mfdeal_benchmark 3 errors
> build/errors.csv`; then `doc/render.py build`. With the path of OPM Flow as a further argument,
it draws only the skewed case.
It needs Debian's python3-vtk9 and python3-matplotlib.
"""
import csv
import json
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import vtk
from matplotlib.collections import LineCollection, PolyCollection
from vtk.util.numpy_support import numpy_to_vtk, vtk_to_numpy

root = Path(__file__).resolve().parent.parent


def read(path):
    reader = vtk.vtkXMLGenericDataObjectReader()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def corners(cell):
    return vtk_to_numpy(cell.GetPoints().GetData()).copy()


def cell_array(grid, name):
    if not grid.GetCellData().HasArray(name):  # DataOut writes cell data at the points
        means = vtk.vtkPointDataToCellData()
        means.SetInputData(grid)
        means.Update()
        grid = means.GetOutput()
    return vtk_to_numpy(grid.GetCellData().GetArray(name)).copy()


def draw_flat(axes, grid, array):
    polygons = [corners(grid.GetCell(c))[:, :2] for c in range(grid.GetNumberOfCells())]
    if array in ("concentration", "head"):  # fields of finite elements
        points = vtk_to_numpy(grid.GetPoints().GetData())
        quads = np.array([[grid.GetCell(c).GetPointId(v) for v in range(4)] for c in range(len(polygons))])
        field = axes.tripcolor(points[:, 0], points[:, 1], np.vstack([quads[:, :3], quads[:, [0, 2, 3]]]),
                               vtk_to_numpy(grid.GetPointData().GetArray(array)), shading="gouraud")
        if grid.GetPointData().HasArray("flux"):
            centers, flux = points[quads].mean(axis=1), cell_array(grid, "flux")
            _, shown = np.unique(centers[:, :2] // 45, axis=0, return_index=True)
            axes.quiver(*centers[shown, :2].T, *flux[shown, :2].T, color="white", edgecolor="black", linewidth=0.3)
        return field
    has_agglomerates = grid.GetCellData().HasArray("agglomerate")
    cells = PolyCollection(polygons, array=cell_array(grid, array), linewidths=0.2,
                           edgecolors="face" if has_agglomerates else "#00000070")
    axes.add_collection(cells)
    if has_agglomerates:
        sides = defaultdict(list)
        for polygon, label in zip(polygons, cell_array(grid, "agglomerate")):
            for a, b in zip(polygon, np.roll(polygon, 1, axis=0)):
                sides[tuple(sorted((tuple(a), tuple(b))))].append(label)
        outlines = [side for side, labels in sides.items() if labels.count(labels[0]) == 1]
        axes.add_collection(LineCollection(outlines, colors="black", linewidths=0.7))
    return cells


def shade(face, color):
    normal = np.cross(face - face[0], np.roll(face, 1, axis=0) - face[0]).sum(axis=0)
    return (0.65 + 0.35 * abs(normal @ [-0.3, -0.5, 0.81]) / np.linalg.norm(normal)) * np.array(color[:3])


def paint(axes, cells, eye, depth, limits, **edges):
    """Paints the outer faces of cells, each given as its faces and its value, in the order of depth(face, center).

    Returns the color scale and the projection."""
    right = np.cross([0, 0, 1], eye)
    right /= np.linalg.norm(right)
    view = np.array([right, np.cross(eye, right)]).T
    uses = defaultdict(list)
    for faces, value in cells:
        center = np.unique(np.concatenate(faces), axis=0).mean(axis=0)
        for face in faces:
            uses[frozenset(map(tuple, face))].append((depth(face, center), face, value))
    outer = sorted((use[0] for use in uses.values() if len(use) == 1), key=lambda use: use[0])
    scale = plt.cm.ScalarMappable(plt.Normalize(*limits))
    colors = [shade(face, scale.to_rgba(value)) for _, face, value in outer]
    axes.add_collection(PolyCollection([face @ view for _, face, _ in outer], facecolors=colors, **edges))
    return scale, view


def faces_of(cell):
    return [corners(cell.GetFace(f)) for f in range(cell.GetNumberOfFaces())]


def draw_cutaway(axes, grid, values):
    """Paints the outer faces from back to front, without the cells of the nearest corner."""
    eye = np.array([-0.55, -0.68, 0.49])
    cells = [(faces_of(grid.GetCell(c)), value) for c, value in enumerate(values)
             if not np.all((corners(grid.GetCell(c)).mean(axis=0) - 0.5) * eye > -0.03)]
    return paint(axes, cells, eye, lambda face, center: (center @ eye, face.mean(axis=0) @ eye),
                 (values.min(), values.max()), edgecolors="#00000090", linewidths=0.3)[0]


def draw_reservoir(axes, grid, array, wells, limits, stretch):
    """Paints the cells' faces from back to front, with the depth downward and stretched."""
    eye = np.array([-0.45, -0.72, 0.53])
    cells = [([face * [1, 1, -stretch] for face in faces_of(grid.GetCell(c))], value)
             for c, value in enumerate(cell_array(grid, array))]
    scale, view = paint(axes, cells, eye, lambda face, _: face.mean(axis=0)[:2] @ eye[:2], limits,
                        edgecolors="#00000070", linewidths=0.25)
    points = vtk_to_numpy(grid.GetPoints().GetData())
    for name, x, y in wells:
        near = np.argsort(np.hypot(points[:, 0] - x, points[:, 1] - y))[:20]
        foot = np.array([x, y, -stretch * points[near, 2].min()]) @ view
        axes.annotate(name, foot, xytext=(0, 38), textcoords="offset points", ha="center", weight="bold",
                      arrowprops={"arrowstyle": "-", "color": "#c01010", "linewidth": 2, "shrinkB": 0})
    return scale


def render_reservoirs(target, sources, wells, stretch, array="u"):
    figure, all_axes = plt.subplots(1, len(sources), figsize=(6 + 3 * len(sources), 4.5), squeeze=False)
    grids = [read(source) for source in sources]
    values = np.concatenate([cell_array(grid, array) for grid in grids])
    for axes, grid in zip(all_axes[0], grids):
        scale = draw_reservoir(axes, grid, array, wells, (values.min(), values.max()), stretch)
        axes.autoscale()
        axes.set_aspect("equal")
        axes.axis("off")
    figure.colorbar(scale, ax=all_axes, shrink=0.6, label="pressure, bar")
    figure.savefig(target, dpi=110, bbox_inches="tight")


def render_tracer(target, source, table):
    """Draws a tracer in a deck, cut along its injector, beside the breakthrough curves."""
    figure, (left, right) = plt.subplots(1, 2, figsize=(13, 4.4), width_ratios=(2.1, 1))
    rear = vtk.vtkExtractGeometry()
    rear.SetInputData(read(source))
    plane = vtk.vtkPlane()
    plane.SetOrigin(0, 224, 0)
    plane.SetNormal(0, -1, 0)
    rear.SetImplicitFunction(plane)
    rear.Update()
    grid = rear.GetOutput()
    scale = draw_reservoir(left, grid, "u", [("I", 212, 237), ("NORTH", 787, 412)], (0, cell_array(grid, "u").max()), 7)
    left.autoscale()
    left.set(aspect="equal", title="after 600 days")
    left.axis("off")
    figure.colorbar(scale, ax=left, shrink=0.6, label="c")
    rows = read_table(table)
    for well in "NORTH", "SOUTH":
        right.plot([float(row["time"]) for row in rows], [float(row[well]) for row in rows], label=well)
    right.set(xlabel="days", ylabel="c in the well")
    right.legend()
    figure.savefig(target, dpi=110, bbox_inches="tight")


def read_table(path):
    with open(path, encoding="utf-8") as file:
        return [{key.strip(): text for key, text in row.items()} for row in csv.DictReader(file)]


def plot_drawdowns(target, source):
    rows = read_table(source)
    figure, axes = plt.subplots(figsize=(6, 3.6))
    times = [float(row["time"]) for row in rows]
    for place in "well", "piezometer":
        axes.semilogx(times, [float(row[place]) for row in rows], "o", markersize=4, label=place)
        axes.semilogx(times, [float(row[place + "_theis"]) for row in rows], "k", linewidth=0.8,
                      label="Theis" if place != "well" else None)
    axes.set(xlabel="time, s", ylabel="drawdown, m")
    axes.legend()
    figure.savefig(target, dpi=110, bbox_inches="tight")


def plot_errors(target, source):
    rows = read_table(source)
    figure, all_axes = plt.subplots(1, 2, figsize=(10, 4.4), sharey=True)
    curves = list(dict.fromkeys((row["method"], int(row["degree"])) for row in rows))
    for distorted, axes in enumerate(all_axes):
        for method, degree in curves:
            own = [row for row in rows if (row["method"], row["degree"], row["distorted"]) == (method, str(degree), str(distorted))]
            label = {"nodal": "nodal", "mixed": f"mixed, degree {degree}", "fe": f"Q{degree}", "rt": f"RT{degree - 1}"}[method]
            axes.loglog(*[[float(row[key]) for row in own] for key in ("seconds", "error")],
                        {"nodal": "D-", "mixed": "o-", "fe": "s--", "rt": "^:"}[method],
                        color="black" if method == "nodal" else f"C{degree - 1}", label=label)
        axes.set(xlabel="seconds", title="distorted" if distorted else "cubes")
        axes.grid(alpha=0.3)
    all_axes[0].set_ylabel("relative L2 error")
    all_axes[1].legend(loc="center left", bbox_to_anchor=(1, 0.5))
    figure.savefig(target, dpi=110, bbox_inches="tight")


def render(target, sources, array="u", width=5):
    figure, all_axes = plt.subplots(1, len(sources), figsize=(width * len(sources), 4), squeeze=False)
    for axes, source in zip(all_axes[0], sources):
        grid = read(source)
        if grid.GetCell(0).GetCellDimension() == 2:
            scale = draw_flat(axes, grid, array)
        else:
            scale = draw_cutaway(axes, grid, cell_array(grid, array))
        axes.autoscale()
        axes.set_aspect("equal")
        axes.axis("off")
        figure.colorbar(scale, ax=axes, shrink=0.7, label=array)
    figure.savefig(target, dpi=110, bbox_inches="tight")


def render_side_by_side(target, sources):
    """Draws u above the size of the flux for each of the titled sources, all on the same scales."""
    figure, all_axes = plt.subplots(2, len(sources), figsize=(3.6 * len(sources), 6.2))
    grids = {title: read(source) for title, source in sources.items()}
    for grid in grids.values():
        speed = numpy_to_vtk(np.log10(np.linalg.norm(cell_array(grid, "flux"), axis=1)), deep=True)
        speed.SetName("log10 |flux|")
        grid.GetCellData().AddArray(speed)
    for row, array in zip(all_axes, ("u", "log10 |flux|")):
        limits = np.percentile(cell_array(next(iter(grids.values())), array), [1, 99.9])
        for axes, (title, grid) in zip(row, grids.items()):
            scale = draw_flat(axes, grid, array)
            scale.set(clim=limits, edgecolor="face")
            axes.autoscale()
            axes.set(aspect="equal", title=title if array == "u" else "")
            axes.axis("off")
        figure.colorbar(scale, ax=row, shrink=0.8, label=array)
    figure.savefig(target, dpi=100, bbox_inches="tight")


def render_polynomials(target, cells, detail):
    """Draws the mean of u on each agglomerate beside its polynomial."""
    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4))
    grid, fine = read(cells), read(detail)
    labels, values = cell_array(grid, "agglomerate").astype(int), cell_array(grid, "u")
    means = numpy_to_vtk((np.bincount(labels, values) / np.bincount(labels))[labels], deep=True)
    means.SetName("mean")
    grid.GetCellData().AddArray(means)
    draw_flat(left, grid, "mean").set_clim(0, 1)
    draw_flat(right, grid, "mean").remove()
    scale = PolyCollection([corners(fine.GetCell(c))[:, :2] for c in range(fine.GetNumberOfCells())],
                           array=cell_array(fine, "u"), clim=(0, 1), edgecolors="face", zorder=0)
    right.add_collection(scale)
    for axes in left, right:
        axes.autoscale()
        axes.set_aspect("equal")
        axes.axis("off")
    figure.colorbar(scale, ax=[left, right], shrink=0.7, label="u")
    figure.savefig(target, dpi=110, bbox_inches="tight")


def last_array(path, name):
    """The last array of this name in a formatted file of a simulator."""
    *_, text = re.findall(rf"'{name} *'.*\n([^']*)", path.read_text(encoding="ascii"))
    return np.array(text.split(), float)


def render_skewed(target, build, flow):
    """Runs the skewed deck by OPM Flow and by mfdeal, and draws their pressures side by side."""
    deck = subprocess.check_output(["awk", "-f", root / "examples/demo/make_skewed_deck.awk"], text=True)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "A.DATA").write_text(deck.replace("METRIC", "METRIC\nFMTOUT\nUNIFOUT"))
        for command in [flow, "A.DATA"], [build.resolve() / "bin/mfdeal", "run", "A.DATA", "--output", "a.vtu", "--report", "a.json"]:
            subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        grid, summary = read(folder / "a.vtu"), json.loads((folder / "a.json").read_text())["steps"][-1]["summary"]
        results = {"Two-point fluxes, by OPM Flow": (last_array(folder / "A.FUNRST", "PRESSURE"), last_array(folder / "A.FUNSMRY", "PARAMS")[-2:]),
                   "mfdeal run": (cell_array(grid, "pressure"), [summary["WWPR:EAST"], summary["WWPR:WEST"]])}
    polygons = [corners(grid.GetCell(c))[:, :2] for c in range(grid.GetNumberOfCells())]
    centers = np.array([polygon.mean(axis=0) for polygon in polygons])
    figure, all_axes = plt.subplots(1, 2, figsize=(14, 4))
    for axes, (title, (pressures, rates)) in zip(all_axes, results.items()):
        columns = [np.unique(polygon, axis=0) for polygon in polygons]
        outlines = [own[np.argsort(np.arctan2(*(own - own.mean(axis=0)).T))] for own in columns]
        cells = PolyCollection(outlines, array=pressures, clim=(200, 232), edgecolors="#000000a0", linewidths=0.4, snap=False)
        axes.add_collection(cells)
        axes.tricontour(*centers.T, pressures, np.arange(200, 233, 2), colors="white", linewidths=0.6)
        for x, y, text in (730, 30, f"{rates[0]:.1f} out"), (90, 30, f"{rates[1]:.1f} out"), (410, 390, "200 in"):
            axes.annotate(text, (x, y), xytext=(0, -24 if y < 100 else 14), textcoords="offset points", ha="center", weight="bold")
            axes.plot(x, y, "o", color="#c01010")
        axes.set(aspect="equal", xlim=(0, 820), ylim=(0, 420))
        axes.set_title(title, pad=18)
        axes.axis("off")
    figure.colorbar(cells, ax=all_axes, shrink=0.8, label="pressure, bar")
    figure.savefig(target, dpi=100, bbox_inches="tight")


def main(build):
    wells = [("I1", 480, 552), ("P1", 1670, 1402), ("I2", 2690, 722)]
    render_reservoirs(root / "doc/demo.png", [build / "demo-000024.vtu"], wells, 5, "pressure")
    plot_errors(root / "doc/errors.png", build / "errors.csv")

    def picture(number):
        return root / f"examples/step-{number}/step-{number}.png"

    def outputs(*names):
        return [build / f"examples/step-{name}" for name in names]

    for number, names in (1, ["1.vtu"]), (3, ["3-100.vtu"]), (4, ["4.vtu"]), (6, ["6.pvtu"]), (7, ["7.vtu"]):
        render(picture(number), outputs(*names))
    render(picture(2), outputs("2.vtu"), "p")
    render(picture(5), outputs("5-plain.vtu", "5-stabilized.vtu"))
    render_reservoirs(picture(8), outputs("8-fine.vtu", "8-coarse.vtu"), [("I1", 175, 175), ("P1", 1025, 425)], 6)
    plot_drawdowns(picture(9), *outputs("9.csv"))
    render(picture(10), outputs("10_2.pvtu"), "concentration", 8)
    render(picture(11), outputs("11.vtu"), "head", 8)
    render_side_by_side(picture(12), {name: outputs(f"12-{name}.vtu")[0] for name in ("fine", "mean", "multiscale")})
    render_polynomials(picture(13), *outputs("13.vtu", "13-detail.vtu"))
    render_tracer(picture(14), *outputs("14.vtu", "14.csv"))


if __name__ == "__main__":
    if len(sys.argv) > 2:
        render_skewed(root / "doc/skewed.png", Path(sys.argv[1]), Path(sys.argv[2]).resolve())
    else:
        main(Path(sys.argv[1] if len(sys.argv) > 1 else "build"))
