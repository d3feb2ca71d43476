"""Each way of laying out one small plant gives the same flows."""

import pytest

from tests.fixtures.sheets import moves, read_text

PLANT = {("Saw", "Mill"): 12, ("Saw", "Lathe"): 3, ("Mill", "Lathe"): 12, ("Lathe", "Paint"): 15}
BODY = "Saw,0,12,3,0 / Mill,0,0,12,0 / Lathe,0,0,0,15 / Paint,0,0,0,0"
HEAD = ",Saw,Mill,Lathe,Paint"
MATRIX = f"{HEAD} / {BODY}"
DISTANCES = f"{HEAD} / Saw,0,5,6,7 / Mill,5,0,8,9 / Lathe,6,8,0,4 / Paint,7,9,4,0"
PAIRS = "Saw,Mill,12 / Saw,Lathe,3 / Mill,Lathe,12 / Lathe,Paint,15"
LIST = f"from,to,trips / {PAIRS}"
STEPS = "Part,Qty,Step 1,Step 2,Step 3,Step 4 / P1,12,Saw,Mill,Lathe,Paint / P2,3,Saw,Lathe,Paint,"

MATRICES = {
    "plain": MATRIX,
    "titles": f"Plant 2 / Exported:,2024-01-05 /  / Moves a day / From\\To{MATRIX} / Source: ERP",
    "from and to above": f"From,To,,, / {MATRIX}",
    "to above and from beside": f",,To,,, / ,{HEAD} / From,{BODY.replace(' / ', ' / ,')}",
    "to in the corner and from below": f"To{HEAD} / From,,,, / {BODY}",
    "rows are destinations": f",From,,, / To{HEAD} / Saw,,,, / Mill,12,,, / Lathe,3,12,, / "
    "Paint,,,15,",
    "shuffled": ",Paint,Saw,Lathe,Mill / Mill,,,12, / Paint,,,, / Saw,,,3,12 / Lathe,15,,,",
    "case and spaces": f", SAW,mill ,La the,PAINT. / {BODY}",
    "dashes and marks": f"{HEAD} / Saw,X,12,3,- / Mill,–,X,12,- / Lathe,-,-,X,15 / Paint,-,-,-,X",
    "one axis only": ",Mill,Lathe,Paint / Saw,12,3,0 / Mill,0,12,0 / Lathe,0,0,15",
    "no last row": f"{HEAD} / Saw,0,12,3,0 / Mill,0,0,12,0 / Lathe,0,0,0,15",
    "trailing blanks dropped": f"{HEAD} / Saw,,12,3 / Mill,,,12 / Lathe,,,,15 / Paint",
    "totals": f"{HEAD},Total / Saw,,12,3,,15 / Mill,,,12,,12 / Lathe,,,,15,15 / Paint,,,,,0 / "
    "Total,0,12,15,15,42",
    "totals by another name": f"{HEAD},Yht. / Saw,,12,3,,15 / Mill,,,12,,12 / Lathe,,,,15,15 / "
    "Paint,,,,,0 / Yht.,0,12,15,15,42",
    "totals without names": f"{HEAD}, / Saw,,12,3,,15 / Mill,,,12,,12 / Lathe,,,,15,15 / "
    "Paint,,,,,0 / ,0,12,15,15,42",
    "totals called in and out": f"{HEAD},Out / Saw,,12,3,,15 / Mill,,,12,,12 / Lathe,,,,15,15 / "
    "Paint,,,,,0 / In,0,12,15,15,",
    "attributes": f"{HEAD},Floor area (m2),Staff / Saw,,12,3,,40,2 / Mill,,,12,,50,1 / "
    "Lathe,,,,15,35,1 / Paint,,,,,80,3",
    "remarks": f"{HEAD},Said Kim / Saw,,12,3,,new / Mill,,,12,, / Lathe,,,,15, / Paint,,,,,",
    "numbered rows": f"No.,Name{HEAD} / 1,Saw,,12,3, / 2,Mill,,,12, / 3,Lathe,,,,15 / 4,Paint,,,,",
    "numbers over names": ",1,2,3,4 / " + BODY,
    "numbers over names, with blanks": "Dept,1,2,3,4,Area / Saw,,12,3,,9 / Mill,,,12,,9 / "
    "Lathe,,,,15,9 / Paint,,,,,9",
    "short headings": ",SW,ML,LT,PT / " + BODY,
    "headings only": "Saw,Mill,Lathe,Paint / 0,12,3,0 / 0,0,12,0 / 0,0,0,15 / 0,0,0,0",
    "row labels only": BODY,
    "no corner cell": f"Saw,Mill,Lathe,Paint / {BODY}",
    "empty rows and a column": ",Saw,Mill,,Lathe,Paint /  / Saw,0,12,,3,0 / Mill,0,0,,12,0 /  / "
    "Lathe,0,0,,0,15 / Paint,0,0,,0,0",
    "a section heading": f"{HEAD} / Saw,0,12,3,0 / Hall 2,,,, / Mill,0,0,12,0 / Lathe,0,0,0,15 / "
    "Paint,0,0,0,0",
    "parameters below": f"{MATRIX} /  / Speed,20 / Handling,0.5",
    "stations below": f"{MATRIX} /  / name,x,y / Saw,1,2 / Mill,3,4 / Lathe,5,6 / Paint,7,8",
    "untitled distances below": f"{MATRIX} /  / {DISTANCES}",
    "distances first": f"Distance (m) / {DISTANCES} /  / {MATRIX}",
    "distances right below": f"{MATRIX} / Distance{DISTANCES}",
    "distances beside": f"{HEAD},,Distance,Saw,Mill / Saw,0,12,3,0,,Saw,0,5 / "
    "Mill,0,0,12,0,,Mill,4,0 / Lathe,0,0,0,15 / Paint,0,0,0,0",
    "spaces": "Saw Mill Lathe Paint / " + BODY.replace(",", "   "),
    "markdown": f"|{HEAD}| / |---|---|---|---|---| / |{BODY.replace(' / ', '| / |')}|".replace(
        ",", "|"
    ),
    "separator line": f"sep=: / {MATRIX.replace(',', ':')}",
}
LISTS = {
    "plain": LIST,
    "no headings": PAIRS,
    "unknown headings": f"Honnan,Hova,Darab / {PAIRS}",
    "german": f"Von;Nach;Menge / {PAIRS.replace(',', ';')}",
    "repeats": "from,to,qty / Saw,Mill,5 / Saw,Lathe,3 / SAW , mill,7 / Mill,Lathe,12 / "
    "Lathe,Paint,15",
    "more columns": "ID,Trips per day,To Station,From Station,Distance (m),Time per trip / "
    "1,12,Mill,Saw,5,2 / 2,3,Lathe,Saw,6,2 / 3,12,Lathe,Mill,7,1 / 4,15,Paint,Lathe,8,1",
    "units, total and remarks": f"from,to,trips / ,,(a day) / {PAIRS} / Total,,42 / Checked by,Kim",
    "a total with no label": f"{LIST} / ,,42",
    "subtotals": "from,to,trips / Saw,Mill,12 / Saw,Lathe,3 / Saw Total,,15 / Mill,Lathe,12 / "
    "Lathe,Paint,15 / Grand Total,,42",
    "gaps and sections": "from,to,trips / Hall 1 / Saw,Mill,12 / Saw,Lathe,3 /  / Hall 2 / "
    "Mill,Lathe,12 /  / Lathe,Paint,15",
    "repeated headings": "from,to,trips / Saw,Mill,12 / Saw,Lathe,3 / from,to,trips / "
    "Mill,Lathe,12 / "
    "Lathe,Paint,15",
    "an odd spelling first": LIST.replace("Saw,Mill,12 / Saw,Lathe", "Saw,Mill,12 / Saw,LATHE."),
    "no heading over the quantity": f"from,to, / {PAIRS}",
    "parts a day": f"From,To,Parts a day / {PAIRS}",
    "self and dashed rows": f"{LIST} / Saw,Saw,9 / Paint,Saw,-",
    "stations below": f"{LIST} /  / name,x,y / Saw,1,2 / Mill,3,4",
    "parameters below": f"{LIST} /  / Speed,20,m/min / Shifts,2",
    "distances below": f"{LIST} /  / from,to,distance / Saw,Mill,70 / Mill,Paint,80",
    "distances below a title": f"{LIST} /  / Distances (m) / Saw,Mill,70 / Mill,Paint,80",
    "a matrix of distances below": f"{LIST} /  / Distance{DISTANCES}",
    "stations beside": "from,to,trips,,name,area / Saw,Mill,12,,Saw,4 / Saw,Lathe,3,,Mill,5 / "
    "Mill,Lathe,12,,, / Lathe,Paint,15,,,",
    "spaces": LIST.replace(",", " "),
}
ROUTINGS = {
    "columns": STEPS,
    "columns filled up with NaN": STEPS + "NaN",
    "columns with times": "Part,Op1,Time1,Op2,Time2,Op3,Time3,Op4,Demand / "
    "P1,Saw,1,Mill,2,Lathe,3,Paint,12 / P2,Saw,1,Lathe,2,Paint,3,-,3",
    "columns under one heading": "Part,Volume,Routing / P1,12,Saw,Mill,Lathe,Paint / "
    "P2,3,Saw,Lathe,Paint",
    "columns under numbers": "Part,1,2,3,4,Qty / P1,Saw,Mill,Lathe,Paint,12 / "
    "P2,Saw,Lathe,Paint,,3",
    "columns with a total and a table below": f"{STEPS} / Total,15 /  / Part,Price / P1,5 / P2,6",
    "dashes": "Part,Route,Qty / P1,Saw-Mill-Lathe-Paint,12 / P2,Saw - Lathe - Paint,3",
    "arrows": "Product;Demand;Batch size;Sequence / a;12;4;Saw->Mill->Lathe->Paint / "
    "b;3;1;Saw → Lathe → Paint",
    "commas": 'Part,Qty,Operations / P1,12,"Saw, Mill, Lathe, Paint" / P2,3,"Saw,Lathe,Paint"',
    "semicolons": "Part,Route,Qty / P1,Saw;Mill;Lathe;Paint,12 / P2,Saw;Lathe;Paint,3",
    "spaces": "Part,Route,Qty / P1,Saw Mill Lathe Paint,12 / P2,Saw Lathe Paint,3",
    "mixed separators": "Part,Route,Qty / P1,Saw>Mill>Lathe>Paint,12 / P2,Saw-Lathe-Paint,3",
    "no headings": "P1,Saw-Mill-Lathe-Paint,12 / P2,Saw-Lathe-Paint,3",
    "unknown headings": "Osa,Reitti,Määrä / P1,Saw-Mill-Lathe-Paint,12 / P2,Saw-Lathe-Paint,3",
    "times in brackets": "Part,Route,Qty / P1,Saw(2)>Mill(1.5)>Lathe>Paint,12 / "
    "P2,Saw(1)>Lathe>Paint,3",
    "columns with no headings": "P2,3,Saw,Lathe,Paint / P1,12,Saw,Mill,Lathe,Paint",
    "two rows of headings": ",Operations,,,,Qty / Part,1,2,3,4, / P1,Saw,Mill,Lathe,Paint,12 / "
    "P2,Saw,Lathe,Paint,,3",
    "a row an operation": "Part No,Op No,Work Center,Run time,Demand / P1,10,Saw,1,12 / "
    ",20,Mill,2, / "
    ",40,Paint,1, / ,30,Lathe,1, / P2,10,Saw,1,3 / P2,20,Lathe,2,3 / P2,30,Paint,2,3",
}


@pytest.mark.parametrize(
    ("shape", "text"),
    [
        pytest.param(shape, text, id=f"{shape}: {name}")
        for shape, texts in (("matrix", MATRICES), ("list", LISTS), ("routings", ROUTINGS))
        for name, text in texts.items()
    ],
)
def test_every_layout_gives_the_same_flows(tmp_path, shape, text):
    problem = read_text(tmp_path, text)
    assert moves(problem) == PLANT
    assert sorted(problem.stations) == ["Lathe", "Mill", "Paint", "Saw"]
    assert f"{shape} from" in problem.notes[0]
    assert "4 stations" in problem.notes[0]
    assert "total flow 42" in problem.notes[0]


@pytest.mark.parametrize(
    ("text", "stations", "flows"),
    [
        ("0,1,2 / 3,0,4 / 5,6,0", "S1 S2 S3", [[0, 1, 2], [3, 0, 4], [5, 6, 0]]),
        ("Flows /  / 3 / 0 1 2 / 3 0 4 / 5 6 0", "S1 S2 S3", [[0, 1, 2], [3, 0, 4], [5, 6, 0]]),
        ("0;1,5 / 2,5;0", "S1 S2", [[0, 1.5], [2.5, 0]]),
        (",1,2 / ,,4 / ,,", "S1 S2 S3", [[0, 1, 2], [0, 0, 4], [0, 0, 0]]),
        ("0 / 3,0 / 5,6,0", "S1 S2 S3", [[0, 0, 0], [3, 0, 0], [5, 6, 0]]),
        ("3 / 5,6", "S1 S2 S3", [[0, 0, 0], [3, 0, 0], [5, 6, 0]]),
        ("-,1,2 / 1,-,4 / 2,4,-", "S1 S2 S3", [[0, 1, 2], [1, 0, 4], [2, 4, 0]]),
        ("0,1,2,3 / 3,0,4,7 / 5,6,0,11", "S1 S2 S3", [[0, 1, 2], [3, 0, 4], [5, 6, 0]]),
        (",1,2,3 / 1,0,7,8 / 2,9,0,4 / 3,5,6,0", "1 2 3", [[0, 7, 8], [9, 0, 4], [5, 6, 0]]),
        (",10,20,30 / 10,,7,8 / 20,,,4 / 30,,,", "10 20 30", [[0, 7, 8], [0, 0, 4], [0, 0, 0]]),
        ("0,1,2 / 0,7,8 / 9,0,4 / 5,6,0", "0 1 2", [[0, 7, 8], [9, 0, 4], [5, 6, 0]]),
        ("Dept,01,02 / 1.0,0,7 / 2.0,9,0", "1 2", [[0, 7], [9, 0]]),
        (",A,B,C / A / B,3 / C,5,6", "A B C", [[0, 0, 0], [3, 0, 0], [5, 6, 0]]),
        (",A,B / B,3, / C,5,6", "B C A", [[0, 0, 3], [6, 0, 5], [0, 0, 0]]),
        (",SAW,SA W / SA W,3,0 / SAW,0,4", "SA_W SAW", [[0, 3], [4, 0]]),
        (",From,To / From,0,3 / To,4,0", "From To", [[0, 3], [4, 0]]),
        (",Op 1,Op 2 / Op 1,0,3 / Op 2,4,0", "Op_1 Op_2", [[0, 3], [4, 0]]),
        ("1,2,5 / 2,3,6 / 1,3,7 / 3,1,8", "1 2 3", [[0, 5, 7], [0, 0, 6], [8, 0, 0]]),
        ("from,to,qty / 1,2,5 / 2,3,6 / 1,3,7", "1 2 3", [[0, 5, 7], [0, 0, 6], [0, 0, 0]]),
        ("From,To / A,B / B,A / A,B", "A B", [[0, 2], [1, 0]]),
        (
            "Part,Step 1,Step 2,Step 3 / 1,1,2,3 / 2,3,1,0",
            "1 2 3",
            [[0, 1, 0], [0, 0, 1], [1, 0, 0]],
        ),
        ("Part,Qty,M1,M2 / a,2,M1,M2 / b,3,M2,M1", "M1 M2", [[0, 2], [3, 0]]),
        ("p,A,B,C / q,B,C,A / r,C,A,B", "A B C", [[0, 2, 0], [0, 0, 2], [2, 0, 0]]),
        ("Part,Route,Qty / a,ABA,2 / b,BA,3", "A B", [[0, 2], [5, 0]]),
        ('Part,Route / a,"M-1, M-2" / b,M-1 / c,"M-2, M-2, M-1"', "M-1 M-2", [[0, 1], [1, 0]]),
        ("Part,Step 1,Step 2 / a,A,B /  / b,C,D", "A B C D", None),
    ],
)
def test_numbers_are_told_from_labels(tmp_path, text, stations, flows):
    problem = read_text(tmp_path, text)
    assert [name.replace(" ", "_") for name in problem.stations] == stations.split()
    assert flows is None or problem.flows.tolist() == flows


@pytest.mark.parametrize(
    ("text", "options", "note"),
    [
        (DISTANCES, {}, "symmetric, so each pair counts twice"),
        (f"Distance{DISTANCES}", {}, "Warning: by its title"),
        (MATRIX, {"horizon": 900}, "Warning: the matrix is triangular"),
        (f"Plant 2 / {MATRIX}", {}, "range A2:E6"),
        (f"Plant 2 / {MATRIX}", {}, "1 cell outside the range, first A1 'Plant 2'"),
        (f"To/From{MATRIX}", {}, "--rows to"),
        (f"{MATRIX} / Total,0,12,15,99", {}, "Warning: the row 'Total' at A6 does not hold"),
        (MATRICES["one axis only"], {}, "receives nothing: 'Saw'"),
        (MATRICES["attributes"], {}, "the column 'Floor area (m2)' at F1"),
        (LISTS["repeats"], {}, "Added up: 1 row"),
        (LISTS["self and dashed rows"], {}, "a flow of 9 from stations to themselves"),
        (f"{LIST} / Lahte,Saw,1", {}, "Warning: 'Lahte' and 'Lathe'"),
        (ROUTINGS["arrows"], {}, "neither multiplied nor divided by 'Batch size'"),
        (f"{LIST} / Paint,Saw,", {}, "Warning: 1 blank cell counted 0, first C6"),
    ],
)
def test_the_notes_say_what_was_read(tmp_path, text, options, note):
    assert note in "\n".join(read_text(tmp_path, text, **options).notes)


def test_a_triangle_is_not_remarked_on_where_direction_does_not_matter(tmp_path):
    assert len(read_text(tmp_path, MATRIX).notes) == 1
