"""Other programs' files, and corrections."""

import pickle
import tarfile

import pytest

import partongrid
from support import DATA, EXAMPLE, PROTON, close, columns

TABLE, FK_TABLE = (DATA / "foreign" / name for name in ("toy.tab", "FK_TOY.dat"))


@pytest.mark.filterwarnings("ignore")
def test_a_table_is_read_with_the_options_of_the_command_line(tmp_path):
    grid = partongrid.read(TABLE, mur="scale2", unit="fb")
    close(
        grid.convolve(PROTON),
        partongrid.read(TABLE).edit().set_mur("scale2").finish().convolve(PROTON),
    )
    assert grid.descriptor["labels"]["value"]["unit"] == "fb"
    close(partongrid.read(TABLE).convolve(PROTON), columns("convolve", TABLE, PROTON)["value"])
    close(
        grid.convolve(PROTON, corrections="non-perturbative") / grid.convolve(PROTON), [0.9, 0.95]
    )
    with pytest.raises(TypeError, match="beams"):
        partongrid.read(TABLE, beam=[2212])


@pytest.mark.filterwarnings("ignore")
def test_an_archive_gives_its_grids_by_name(tmp_path):
    with tarfile.open(tmp_path / "all.tgz", "w:gz") as archive:
        archive.add(TABLE, "grids/toy.tab")
        archive.add(FK_TABLE, "FK_TOY.dat")
    grids = partongrid.read_archive(tmp_path / "all.tgz")
    assert list(grids) == ["grids/toy.tab", "FK_TOY.dat"]
    close(grids["FK_TOY.dat"].convolve(PROTON), partongrid.read(FK_TABLE).convolve(PROTON))


def test_corrections_are_added_chosen_and_kept(worked):
    editor = worked.edit().add_correction("nnlo", [1.5, 2], errors=[0.1, 0.2], by_default=True)
    grid = pickle.loads(pickle.dumps(editor.add_correction("ew", [1, 0.9]).finish()))
    assert grid.corrections == ["nnlo", "ew"]
    assert list(grid.table("correction_errors")["up"]) == [0.1, 0.2]
    close(grid.convolve(EXAMPLE), [117.45, 5])
    close(grid.convolve(EXAMPLE, corrections=["ew"]), [117.45, 4.5])
    close(grid.convolve(EXAMPLE, corrections="none"), [78.3, 2.5])
    close(
        grid.edit().delete_correction("nnlo").apply_correction("ew").finish().convolve(EXAMPLE),
        [78.3, 2.25],
    )
    with pytest.raises(partongrid.ArgumentError, match="qed"):
        grid.convolve(EXAMPLE, corrections="qed")
