from oecplan.core.digests import digest_of_files


def test_a_digest_follows_the_text_but_not_the_folder_or_the_line_ends(tmp_path):
    def digest(folder, content):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "a.py").write_bytes(content)
        return digest_of_files([tmp_path / folder / "a.py"])

    assert digest("unix", b"x = 1\n") == digest("windows", b"x = 1\r\n") != digest("edited", b"x = 2\n")
