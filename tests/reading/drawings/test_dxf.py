"""A DXF's entities and blocks as lines, against ezdxf's own way of exploding them."""

import io

import ezdxf
import numpy as np
import pytest
from ezdxf import disassemble
from ezdxf.render.forms import cube
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import cKDTree

from qapcore import InputError
from qapcore.base import limits
from qapcore.geometry.traced.lines import box_of
from qapcore.reading.drawings import dxf
from qapcore.reading.drawings.kinds import sketch_of
from qapcore.tracing.dots import dotted
from tests.drafting import Draft, clinic


def sketch(draft):
    return sketch_of("plan.dxf", getattr(draft, "data", draft))


def layers_of(found):
    return [found.layers[at] for at in found.lines.layer]


def everything(block, **how):
    block.add_line((0, 0), (3, 1))
    block.add_arc((1, 5), 2, 300, 40, dxfattribs=how)
    block.add_circle((-4, 1), 1, dxfattribs=how)
    block.add_lwpolyline(
        [(5, 0, 0.7), (8, 1, 0), (8, 4, -1.6), (6, 6, 0.3)], "xyb", close=True, dxfattribs=how
    )
    block.add_polyline2d([(0, -2, -0.4), (4, -3, 0), (6, -2, 0)], "xyb", dxfattribs=how)
    block.add_ellipse((0, 9), (3, 1), 0.4, 0.5, 4)
    block.add_open_spline([(-5, -5), (-3, -8), (0, -5), (2, -9)])
    block.add_solid([(9, 9), (10, 9), (9, 10), (10, 11)])
    edges = block.add_hatch(dxfattribs=how).paths.add_edge_path()
    edges.add_line((-9, 4), (-7, 4))
    edges.add_arc((-8, 4), 1, 0, 180)


@settings(max_examples=15)
@given(st.floats(0, 360), st.sampled_from([1, -1, 2.5]), st.booleans())
def test_every_kind_in_nested_blocks_lies_where_ezdxf_puts_it(angle, scale, is_mirrored):
    draft, how = Draft("m"), {"extrusion": (0, 0, -1 if is_mirrored else 1)}
    everything(draft.document.blocks.new("inner", base_point=(1, 2)), **how)
    placing = {"rotation": angle, "xscale": scale, "yscale": abs(scale)}
    draft.document.blocks.new("outer").add_blockref("inner", (7, -3), dxfattribs=placing | how)
    draft.space.add_blockref("outer", (100, 50), dxfattribs={"rotation": 30}).grid((2, 3), (70, 90))
    paths = disassemble.to_paths(
        disassemble.to_primitives(disassemble.recursive_decompose(draft.space))
    )
    corners = [np.array([point.vec2 for point in path.flattening(0.01)]) for path in paths]
    theirs = dotted(
        np.concatenate([np.stack([own[:-1], own[1:]], axis=1) for own in corners]), 0.05
    )[0]
    ours = dotted(sketch(draft).lines.points, 0.05)[0]
    assert max(cKDTree(ours).query(theirs)[0].max(), cKDTree(theirs).query(ours)[0].max()) < 0.08


def test_contents_on_layer_0_take_the_layer_of_the_nearest_block_that_has_one():
    draft = Draft()
    inner = draft.document.blocks.new("inner")
    inner.add_line((0, 0), (1, 0))
    inner.add_line((0, 0), (2, 0), dxfattribs={"layer": "Own"})
    outer = draft.document.blocks.new("outer")
    outer.add_blockref("inner", (0, 0))
    outer.add_blockref("inner", (0, 0), dxfattribs={"layer": "Middle"})
    draft.space.add_blockref("outer", (0, 0), dxfattribs={"layer": "Top"})
    assert layers_of(sketch(draft)) == ["Top", "Own", "Middle", "Own"]


def test_a_wide_line_has_two_faces():
    draft = Draft("m")
    draft.space.add_lwpolyline([(0, 0), (5, 0)], dxfattribs={"const_width": 0.4})
    assert box_of(sketch(draft).lines.points).tolist() == [0, -0.2, 5, 0.2]


def test_texts_lose_their_formatting():
    draft = clinic(outlines=False)
    draft.space.add_mtext(r"{\fArial|b1;Göğüs}\P12 m²")
    draft.space.add_text(r"%%uSal\U+00F3n")
    draft.space.add_blockref(draft.document.blocks.new("tag").name, (0, 0)).add_attrib(
        "NAME", "Ward 3"
    )
    assert sketch(draft).words[3:] == ("Göğüs\n12 m²", "Salón", "Ward 3")


@pytest.mark.parametrize("version", ["R12", "R2000", "R2018"])
@pytest.mark.parametrize("form", ["asc", "bin", "crlf"])
def test_old_new_and_binary_files(version, form):
    draft = Draft(version=version).line((0, 0), (9, 4), layer="Wände").text("Küche", 1, 1)
    if form == "bin":
        draft.document.write(stream := io.BytesIO(), "bin")
    found = sketch(
        stream.getvalue()
        if form == "bin"
        else draft.data.replace(b"\n", b"\r\n" if form == "crlf" else b"\n")
    )
    assert (layers_of(found), found.words, found.warnings) == (["Wände"], ("Küche",), ())
    assert found.unit == (None if version == "R12" else "mm")


def test_a_file_without_a_header_states_no_unit():
    found = sketch(
        b"0\nSECTION\n2\nENTITIES\n0\nLINE\n8\nW\n10\n0\n20\n0\n11\n5\n21\n4\n0\nENDSEC\n0\nEOF\n"
    )
    assert (found.unit, len(found.lines.points)) == (None, 1)


DAMAGE = {
    "no end": lambda data: data[: data.index(b"ENDSEC", data.index(b"ENTITIES")) - 4],
    "cut in a tag": lambda data: data[: data.index(b"OBJECTS") + 333],
    "a stray line": lambda data: data.replace(b"  0\nARC\n", b"oops\n  0\nARC\n", 1),
    "a bad number": lambda data: data.replace(b" 40\n1000.0\n", b" 40\n1000.0mm\n", 1),
    "a mail's header": lambda data: b"Content-Type: image/vnd.dxf\n" + data,
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_recovered_and_says_so(damage):
    found = sketch(DAMAGE[damage](clinic().data))
    assert np.array_equal(found.lines.points, sketch(clinic()).lines.points)
    assert "damaged" in found.warnings[0]


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("plan.dxf", b"AC1032\0\0\0\0\0", "a DWG cannot be read, so save it as DXF.*Save As"),
        ("plan.dwg", b"anything", "save it as DXF"),
        ("plan.dxf", b"%PDF-1.7", "Floor page"),
        ("plan.dxf", bytes(range(256)) * 9, "no DXF"),
        ("plan.dxf", b"", "no DXF|no lines"),
        ("plan.dxf", Draft().data, "no lines"),
    ],
    ids=range(6),
)
def test_what_is_no_dxf(name, data, words):
    with pytest.raises(InputError, match=f"{name}: .*({words})"):
        sketch_of(name, data)


def test_a_block_that_contains_itself_is_drawn_once():
    draft = clinic()
    for name, other in ("ab", "ba"):
        block = draft.document.blocks.new(name)
        block.add_line((0, 0), (1, 1), dxfattribs={"layer": "Loop"})
        block.add_blockref(other, (1, 0))
    draft.space.add_blockref("a", (0, 0))
    found = sketch(draft)
    assert layers_of(found).count("Loop") == 2
    assert "contains itself" in found.warnings[0]


def test_no_outside_reference_is_followed(tmp_path):
    other, draft = (
        Draft().line((0, 0), (99, 99), layer="Elsewhere").saved(tmp_path / "other.dxf"),
        clinic(),
    )
    draft.document.add_xref_def(str(other), "site")
    draft.space.add_blockref("site", (0, 0))
    draft.space.add_image(draft.document.add_image_def("scan.png", (9, 9)), (0, 0), (9, 9))
    cube().render_mesh(draft.space)
    found = sketch(draft)
    assert "Elsewhere" not in found.layers
    assert 'not opened: "site" and "IMAGE"' in found.warnings[0]
    assert "1 MESH" in found.warnings[1]


def nested(depth, copies=1, grid=(1, 1)):
    document = ezdxf.new()
    document.blocks.new("b1").add_line((0, 0), (1, 1))
    for level in range(2, depth + 1):
        block = document.blocks.new(f"b{level}")
        for _ in range(copies):
            block.add_blockref(f"b{level - 1}", (0, 0))
    document.modelspace().add_blockref(f"b{depth}", (0, 0)).grid(grid, (1, 1))
    return document


def written(document, form):
    document.write(stream := io.BytesIO() if form == "bin" else io.StringIO(), form)
    return stream.getvalue() if form == "bin" else stream.getvalue().encode()


@pytest.mark.parametrize("form", ["asc", "bin"])
@pytest.mark.parametrize(
    ("how", "words"),
    [
        ((limits.BLOCK_NESTING + 1,), "32 deep"),
        ((12, 10), "which is the limit"),
        ((1, 1, (30000, 30000)), "limit"),
    ],
)
def test_limits_of_blocks_hold_and_a_text_file_is_not_even_loaded(how, words, form, monkeypatch):
    if form == "asc":
        monkeypatch.delattr(dxf, "_load")
    with pytest.raises(InputError, match=f"plan.dxf: .*{words}"):
        sketch(written(nested(*how), form))


@pytest.mark.parametrize("form", ["asc", "bin"])
def test_blocks_may_lie_as_deep_as_the_limit(form):
    assert len(sketch(written(nested(limits.BLOCK_NESTING), form)).lines.points) == 1


def test_limits_of_size_and_entities(monkeypatch):
    monkeypatch.delattr(dxf, "_load")
    for line in (b"0\nLINE\n", b"  0\r\nLINE\r\n"):
        with pytest.raises(InputError, match="more than 500,000 entities"):
            sketch(b"0\nSECTION\n2\nENTITIES\n" + line * 500_001)
    with pytest.raises(InputError, match="the limit is 100 MB"):
        sketch(bytes(101 * limits.MB))


def test_a_block_whose_only_insert_is_damaged_is_left_out_and_named():
    draft = clinic()
    draft.document.blocks.new("desk").add_line((0, 0), (1000, 0))
    draft.space.add_blockref("desk", (0, 0), dxfattribs={"extrusion": (1e308, 1e308, 0)})
    found = sketch(draft)
    assert np.array_equal(found.lines.points, sketch(clinic()).lines.points)
    assert "damaged INSERT" in " ".join(found.warnings)
