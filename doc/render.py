#!/usr/bin/python3
"""Renders the manual's pictures from real output.

Run `./quickstart test` and `./quickstart demo` first, then `doc/render.py build`.
It needs Debian's python3-vtk9 and python3-matplotlib.
"""
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import vtk
from matplotlib.collections import LineCollection, PolyCollection
from vtk.util.numpy_support import vtk_to_numpy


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


def draw_flat(axes, grid):
    polygons = [corners(grid.GetCell(c))[:, :2] for c in range(grid.GetNumberOfCells())]
    has_agglomerates = grid.GetCellData().HasArray("agglomerate")
    cells = PolyCollection(polygons, array=cell_array(grid, "u"), linewidths=0.2,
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


def draw_cutaway(axes, grid, values):
    """Paints the outer faces from back to front, without the cells of the nearest corner."""
    eye = np.array([-0.55, -0.68, 0.49])
    right = np.cross([0, 0, 1], eye)
    right /= np.linalg.norm(right)
    view = np.array([right, np.cross(eye, right)]).T
    faces = defaultdict(list)
    for c in range(grid.GetNumberOfCells()):
        cell = grid.GetCell(c)
        center = corners(cell).mean(axis=0)
        if not np.all((center - 0.5) * eye > -0.03):
            for f in range(cell.GetNumberOfFaces()):
                face = corners(cell.GetFace(f))
                faces[frozenset(map(tuple, face))].append((center @ eye, face, values[c]))
    outer = sorted((uses[0] for uses in faces.values() if len(uses) == 1),
                   key=lambda use: (use[0], use[1].mean(axis=0) @ eye))
    scale = plt.cm.ScalarMappable(plt.Normalize(values.min(), values.max()))
    colors = [shade(face, scale.to_rgba(value)) for _, face, value in outer]
    axes.add_collection(PolyCollection([face @ view for _, face, _ in outer], facecolors=colors,
                                       edgecolors="#00000090", linewidths=0.3))
    return scale


def render_reservoir(target, source, stretch=12):
    """Paints the cells' faces from back to front, with the depth downward and stretched."""
    grid = read(source)
    eye = np.array([-0.45, -0.72, 0.53])
    right = np.cross([0, 0, 1], eye)
    right /= np.linalg.norm(right)
    view = np.array([right, np.cross(eye, right)]).T
    faces = defaultdict(list)
    for c, value in enumerate(cell_array(grid, "u")):
        cell = grid.GetCell(c)
        for f in range(cell.GetNumberOfFaces()):
            face = corners(cell.GetFace(f)) * [1, 1, -stretch]
            faces[frozenset(map(tuple, face))].append((face, value))
    outer = sorted((uses[0] for uses in faces.values() if len(uses) == 1),
                   key=lambda use: use[0].mean(axis=0) @ eye)
    scale = plt.cm.ScalarMappable(plt.Normalize(0, 1))
    figure, axes = plt.subplots(figsize=(8, 4.5))
    axes.add_collection(PolyCollection([face @ view for face, _ in outer], edgecolors="#00000070",
                                       facecolors=[shade(face, scale.to_rgba(u)) for face, u in outer],
                                       linewidths=0.25))
    axes.autoscale()
    axes.set_aspect("equal")
    axes.axis("off")
    figure.colorbar(scale, ax=axes, shrink=0.6, label="u")
    figure.savefig(target, dpi=110, bbox_inches="tight")


def render(target, sources, array="u"):
    figure, all_axes = plt.subplots(1, len(sources), figsize=(5 * len(sources), 4), squeeze=False)
    for axes, source in zip(all_axes[0], sources):
        grid = read(source)
        if grid.GetCell(0).GetCellDimension() == 2:
            scale = draw_flat(axes, grid)
        else:
            values = cell_array(grid, array)
            scale = draw_cutaway(axes, grid, np.linalg.norm(values, axis=1) if values.ndim > 1 else values)
        axes.autoscale()
        axes.set_aspect("equal")
        axes.axis("off")
        figure.colorbar(scale, ax=axes, shrink=0.7, label=array)
    figure.savefig(target, dpi=110, bbox_inches="tight")


def main(build):
    root = Path(__file__).resolve().parent.parent
    render(root / "doc/demo.png", [build / "demo.vtu"])
    deck, result = build / "faulted.grdecl", build / "faulted.vtu"
    subprocess.run([build / "bin/mfdeal_benchmark", "write", deck], check=True)
    subprocess.run([build / "bin/mfdeal", "solve", "--mesh", deck, "--dirichlet", "0=1", "--dirichlet", "1=0",
                    "--output", result], check=True)
    render_reservoir(root / "doc/reservoir.png", result)
    for number in range(1, 8):
        step = f"step-{number}"
        outputs = build / "examples"
        sources = list(outputs.glob(step + ".pvtu")) or sorted(outputs.glob(step + "*.vtu"))
        render(root / "examples" / step / (step + ".png"), sources, "flux" if number == 2 else "u")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "build"))
