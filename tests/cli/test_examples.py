"""The bundled files can be had without a checkout."""

from tests.helpers import EXAMPLES, command


def test_the_files_are_copied_with_their_licence(capsys, tmp_path):
    folder = tmp_path / "new" / "examples"
    assert command(capsys, "examples", folder)[0] == 0
    for name in ("isfahan-22.csv", "coquimbo-streets.csv.gz", "coquimbo-clinics.csv", "coquimbo-LICENCE.txt"):
        assert (folder / name).read_bytes() == (EXAMPLES / name).read_bytes()


def test_an_edited_file_is_kept(capsys, tmp_path):
    (tmp_path / "isfahan-22.csv").write_text("my own figures")
    code, out, _ = command(capsys, "examples", tmp_path)
    assert code == 0 and "not replaced: isfahan-22.csv." in out
    assert (tmp_path / "isfahan-22.csv").read_text() == "my own figures"
    assert (tmp_path / "isfahan-117.csv").exists()


def test_a_file_in_place_of_the_folder_is_refused(capsys, tmp_path):
    (tmp_path / "taken").touch()
    code, _, err = command(capsys, "examples", tmp_path / "taken")
    assert code == 2 and "cannot be made" in err
