"""Files as other programs write them, and what we advise where they need a word from the user."""

import re

import pytest

import srflp


def flows_of(instance):
    names, pairs = instance.labels, zip(*instance.flows.nonzero(), strict=True)
    return {f"{names[i]} {names[j]}": instance.flows[i, j] for i, j in pairs if names[i] < names[j]}


def log(header):
    events = ["1,Mill,Bob,2025-03-04", "1,Saw,Ann,2025-03-03", "1,Pack,Cy,2025-03-05"]
    return "\n".join([header, *events, "2,Saw,Cy,2025-03-04", "2,Mill,Ann,2025-03-06"])


ROUTES = "{}\nP,Saw > Mill > Pack,1\nQ,Saw > Mill,1\n"
TRUE = {"Mill Saw": 2, "Mill Pack": 1}


@pytest.mark.parametrize(
    "text",
    [
        log("case_id,activity,user,timestamp"),
        log("Job,Resource,lifecycle,Date"),
        "part,route,volume\nP,\"['Saw', 'Mill', 'Pack']\",1\nQ,\"['Saw', 'Mill']\",1\n",
        "Material,Werk,Route,Menge\nP,1000,Saw > Mill > Pack,1\nQ,1000,Saw > Mill,1\n",
        "Origen;Destino;Viajes por día\nSaw;Mill;2\nMill;Pack;1\n",
    ],
)
def test_ordinary_exports_are_sure(text, write):
    assert flows_of(srflp.load(write(text, "t.csv"), strict=True)) == TRUE


@pytest.mark.parametrize(
    "text",
    [
        log("Case ID,Activity,Resource,Timestamp"),
        log("case:concept:name,concept:name,org:resource,time:timestamp"),
        "From,To,Jan,Feb,Total\nSaw,Mill,1.5,0.5,2\nMill,Pack,0.25,0.75,1\n",
        "From,To,Distance\nSaw,Mill,12\nSaw,Mill,12\nMill,Pack,7\n",
        ROUTES.format("Osa,Reitti,Kpl"),
    ],
)
def test_the_first_flag_of_each_question_leads_to_the_right_reading(text, write):
    path, columns = write(text, "t.csv"), []
    with pytest.raises(srflp.InputError):
        srflp.load(path, strict=True)
    for _ in range(3):
        try:
            instance = srflp.load(path, columns=columns, strict=True)
        except srflp.InputError as error:
            columns.append(re.search(r"--columns '([^']*)'", str(error))[1])
    assert flows_of(instance) == TRUE


@pytest.mark.parametrize(
    "text, name, message",
    [
        ("Osa,Kone,Vaihe,Kpl\nP,Saw,1,5\nP,Mill,2,5\n", "t.csv", "part=…,step=…,name=…"),
        ("3\n0 1 2\n1 0 1\n2 1 0\n0 5 2\n5 0 3\n2 3 0\n", "t.dat", "line 5.*QAPLIB; keep"),
        ("3 2\n2\n1 3\n1\n", "t.metis", "line 3: vertex 2.*at both ends"),
        ("3\n1\n1 1 0\n1 2 -1\n0 1 2 2\n", "t.gra", "line 4: vertex 0.*at both ends"),
        ("<graphml>\n<graph>\n</graphml>", "t.graphml", "line 3.*export it again"),
    ],
)
def test_refusals_give_a_way_on(text, name, message, write):
    with pytest.raises(srflp.InputError, match=message):
        srflp.load(write(text, name))
