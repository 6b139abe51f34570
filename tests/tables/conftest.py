import shutil

import pytest

from ramtool.domain.tables import TABLES
from ramtool.services.editing.writing import Block, write_block
from ramtool.services.importing.files import import_files
from ramtool.services.project import Project

PLANT = {
    "machines": "machine\nFiller\nCapper\n",
    "parts": "part\nBRG\nSEAL\nBELT\n",
    "bom": "machine,position,part\nFiller,Pump/Bearing,BRG\nFiller,Pump/Seal,SEAL\nFiller,Belt,BELT\nCapper,Head,BRG\n",
    "installations": "serial,machine,line\nF1,Filler,L1\nF/2,Filler,L1\nC1,Capper,L2\n",
    "events": "date,serial,part,position,task,failure_mode\n2024-01-01,F1,BRG,Pump/Bearing,,seized\n"
    "2024-02-01,F1,,Pump,T1,\n2024-03-01,F1,,,T2,\n",
    "crews": "crew,hourly_cost,hours_per_week\nfitter,50,8\nelectrician,60,8\n",
    "tasks": "task,machine,interval_hours,duration_hours,crew\nT1,Filler,2000,1,fitter;electrician\nT2,Filler,500,1,\n",
    "task_parts": "task,position\nT1,Pump\nT2,Belt\n",
    "lines": "line,downtime_cost\nL1,100\nL2,200\n",
    "shifts": "crew,heads,days,start,hours,from,until\nfitter,2,Mon-Fri,06:00,8,,\n"
    "fitter,0,Mon-Fri,06:00,8,2024-12-24,2024-12-26\n",
    "stop_windows": "line,days,start,hours\nL1,Sat,06:00,4\n",
    "stock": "part,on_hand,site\nBRG,4,\nBRG,1,Leeds\n",
    "failure_modes": "part,mode,position\nBRG,seized,Pump/Bearing\nSEAL,leak,\n",
    "redundancy": "line,group,member\nL1,Pumps,F1/Pump\nL1,Pumps,F/2/Pump\nL1,Supply,Pumps\n",
    "readings": "date,serial,position,value\n2024-01-01,F1,Pump/Bearing,-4.5\n",
}


class Plant:
    """A small project with rows in every table."""

    def __init__(self, project, folder):
        self.project, self.folder = project, folder

    def load(self, **files):
        for name, text in files.items():
            (self.folder / f"{name}.csv").write_text(text)
        return import_files(self.project, [self.folder / f"{name}.csv" for name in files])

    def cells(self, table, *columns):
        rows = [tuple(row[name] for name in columns) for row in self.project.rows(table)]
        return [row[0] for row in rows] if len(columns) == 1 else rows

    def type_in(self, table, column, texts):
        """`texts` is by row id."""
        block = Block(table, [TABLES[table].column(column)], list(texts), [[text] for text in texts.values()])
        return write_block(self.project, block)

    def everything(self):
        return {table: self.project.rows(table) for table in TABLES}


@pytest.fixture
def blank(tmp_path):
    with Project.create(tmp_path / "plant.ramtool") as project:
        yield Plant(project, tmp_path)


@pytest.fixture(scope="session")
def plant_file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plant")
    with Project.create(folder / "plant.ramtool") as project:
        result = Plant(project, folder).load(**PLANT)
    assert [finding.message for finding in result.findings if finding.severity != "note"] == []
    return folder / "plant.ramtool"


@pytest.fixture
def plant(plant_file, tmp_path):
    with Project.open(shutil.copy(plant_file, tmp_path / "plant.ramtool")) as project:
        yield Plant(project, tmp_path)
