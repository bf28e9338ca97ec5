import os
import stat
from threading import Thread

import pytest

from derive import InputError
from derive.files import whole_file, write_text

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs links and permissions")


def test_writing_through_a_link_changes_its_target_and_keeps_the_link(tmp_path):
    (tmp_path / "paper").mkdir()
    link, target = tmp_path / "link.tex", tmp_path / "paper" / "appendix.tex"
    link.symlink_to("paper/appendix.tex")
    for text in ("new", "newer"):
        write_text(link, text)
        assert (link.is_symlink(), target.read_text()) == (True, text)


@pytest.mark.parametrize("mode", [0o600, 0o664, 0o755])
def test_a_file_keeps_its_permissions(tmp_path, mode):
    (path := tmp_path / "file").touch()
    path.chmod(mode)
    write_text(path, "new")
    assert stat.S_IMODE(path.stat().st_mode) == mode


def test_a_failure_leaves_the_old_file_and_no_draft(tmp_path):
    write_text(path := tmp_path / "file", "old")
    with pytest.raises(KeyError), whole_file(path) as stream:
        stream.write(b"half")
        raise KeyError
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    writer = Thread(target=write_text, args=(pipe, "text"))
    writer.start()
    assert (pipe.read_text(), pipe.is_fifo()) == ("text", True)
    writer.join()


def test_a_link_to_itself_and_a_folder_are_refused(tmp_path):
    (loop := tmp_path / "loop").symlink_to("loop")
    for path in (loop, tmp_path):
        with pytest.raises(InputError, match="Cannot write"):
            write_text(path, "text")
