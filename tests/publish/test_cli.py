import os
import subprocess
import sys


def test_redirected_output_keeps_every_letter_under_a_windows_code_page(tmp_path):
    psa = tmp_path / "psa.csv"
    psa.write_text("cost_Māori,effect_Māori,cost_B,effect_B\n1,1,2,3\n", encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "-m", "hecore.publish.cli", "analyse", psa],
        env={**os.environ, "PYTHONIOENCODING": "cp1252"},
        capture_output=True,
        check=True,
    )
    assert "Māori" in done.stdout.decode("utf-8")
