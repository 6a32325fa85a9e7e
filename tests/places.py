from pathlib import Path

ROOT = Path(__file__).parents[1]
SAMPLE_FOLDER = ROOT / "sample_data"
DATA = ROOT / "tests" / "data"
INPUTS = ROOT / "tests" / "inputs"
PLANS = ROOT / "tests" / "plans"
