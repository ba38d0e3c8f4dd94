import pytest

from thetaset.pipeline.progress import tally_of_file
from thetaset.store.records import Record, save_records


@pytest.mark.parametrize(("proves_bound", "ending"), [(True, "1 verified"), (False, "1 incomplete")])
def test_a_bound_is_verified_only_if_its_certificate_proves_as_much(tmp_path, proves_bound, ending):
    save_records(tmp_path / "a.json", [Record({}, {"valid": True, "proves_bound": proves_bound})])
    assert tally_of_file(tmp_path / "a.json") == ending
