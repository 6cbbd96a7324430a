"""Which files in a project are the author's."""

from report.project import contents


def test_a_walk_follows_links_once_and_leaves_out_what_tools_made(tmp_path):
    root = tmp_path / "project"
    made = ["build/x", "essay.pdf", ".git/HEAD", "env/pyvenv.cfg", "env/lib/x.py", "data/~$a.xlsx"]
    for name in "essay.toml", "data/build/a.csv", "../far/b.csv", *made:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).touch()
    for name, target in ("far", tmp_path / "far"), ("loop", root), ("broken", tmp_path / "none"):
        (root / name).symlink_to(target)
    found = [name for name, _ in contents.walk(root)]
    assert found == ["data/build/a.csv", "essay.toml", "far/b.csv"]


def test_the_documents_are_known_from_settings_saved_as_utf_16(tmp_path):
    (tmp_path / "essay.toml").write_text('[essay]\ndocuments = ["paper"]\n', "utf-16")
    assert contents.is_generated("paper.pdf", tmp_path)
