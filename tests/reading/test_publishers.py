"""Publishers' column names, over made-up counts; and their real files, where available."""

import io
from datetime import timedelta

import numpy as np
import pytest
from count_files import assert_holds, dates, read_rows, table, text, truth, wave

from pycovid import InputError, read
from pycovid.series.window import find_day_zero

# Each row is formatted with its date d, place p, new deaths n, total t, and decoys x and y.
FORMS = {
    "NYT": ("date,state,fips,cases,deaths", "{d},{p},{i},{y},{t}"),
    "OWID": (
        "iso_code,continent,location,date,total_cases,total_deaths,new_deaths,"
        "new_deaths_smoothed,total_deaths_per_million,weekly_deaths",
        "C{i},Europe,{p},{d},{y}.0,{t}.0,{n}.0,{x}.143,{y}.5,{x}",
    ),
    "OWID chart": (
        "Entity,Code,Day,Daily new confirmed deaths due to COVID-19",
        "{p},C{i},{d},{n}",
    ),
    "WHO": (
        "Date_reported, Country_code, Country, WHO_region, New_cases, New_deaths, "
        "Cumulative_deaths",
        "{d},C{i},{p},REGION{i},{x},{n},{t}",
    ),
    "ECDC": (
        "dateRep,day,month,year,cases,deaths,countriesAndTerritories,geoId,popData2019",
        "{d:%d/%m/%Y},{d.day},{d.month},2020,{x},{n},{p},C{i},5000",
    ),
    "COVID Tracking Project": (
        "date,state,positive,lastUpdateEt,dateChecked,death,deathConfirmed,total,deathIncrease",
        "{d:%Y%m%d},{p},{y},{e:%m/%d/%Y} 00:00,{e}T20:00:00Z,{t},{y},{y},{n}",
    ),
    "UK dashboard": (
        "areaType,areaName,areaCode,date,newDeaths28DaysByDeathDate,cumDeaths28DaysByDeathDate",
        "nation,{p},E0{i},{d},{n},{t}",
    ),
    "CDC": (
        "submission_date,state,tot_cases,tot_death,prob_death,new_death,pnew_death,created_at",
        "{d:%m/%d/%Y},{p},{y},{t},{y},{n},{x},{e:%m/%d/%Y} 02:10:00 PM",
    ),
    "glued words": (
        "pruid,prname,date,numconf,numdeaths,ratedeaths,numdeathstoday",
        "{i},{p},{d:%d-%m-%Y},{y},{t},0.5,{n}",
    ),
    "Portuguese": (
        "regiao;estado;data;semanaEpi;casosAcumulado;obitosAcumulado;obitosNovos",
        "Norte;{p};{d};9;{y};{t};{n}",
    ),
    "a row for each measure": (
        "Date,Country,Indicator,Value",
        "{d},{p},ConfirmedCases,{y}\n{d},{p},Deaths,{t}\n{d},{p},Tests,{y}",
    ),
    "numbered locations": ("date,location,location_name,value", "{d},0{i},{p},{t}"),
    "date in three columns": ("Year,Month,Day,Town,Deaths", "2020,{d:%B},{d.day},{p},{n}"),
    "Unix times": ("timestamp,region,deaths", "{unix}000,{p},{n}"),
    "R's row names": ("date area deaths", "{row} {d} {p} {n}"),
    "two header rows": (
        ",,Cases,,Deaths,\nDate,Area,New,Total,New,Total",
        "{d},{p},{x},{y},{n},{t}",
    ),
    "unknown language": ("paiva,kunta,kuolleet", "{d},{p},{n}"),
}
COUNTS = truth(places=("Ohio", "Utah"))


def publish(header, row, counts=COUNTS):
    lines = [header]
    for i, (p, values) in enumerate(counts.items()):
        for d, n, t in zip(dates(len(values)), values, values.cumsum(), strict=True):
            extras = {"e": d + timedelta(1), "unix": (d.toordinal() - 719163) * 86400}
            fields = {"d": d, "p": p, "i": i, "n": n, "t": t, "x": 7 * n, "y": 7 * t}
            lines.append(row.format(**fields, **extras, row=len(lines)))
    return io.StringIO("\n".join(lines))


@pytest.mark.parametrize("recase", [str, str.upper, str.lower])
@pytest.mark.parametrize("publisher", FORMS)
def test_deaths_are_found_with_no_options(publisher, recase):
    header, row = FORMS[publisher]
    dataset = read(publish(recase(header), row))
    assert_holds(dataset, COUNTS)
    assert [name.removesuffix(", US") for name in dataset] == list(COUNTS)


@pytest.mark.parametrize("publisher", ["NYT", "OWID", "WHO", "ECDC", "a row for each measure"])
def test_cases_are_found_when_asked_for(publisher):
    series = read(publish(*FORMS[publisher]), column="cases")["Utah"]
    assert (series.quantity, series.total) == ("cases", 7 * COUNTS["Utah"].sum())


def test_codes_and_populations_come_along():
    series = read(publish(*FORMS["ECDC"]))["c1"]
    assert (series.name, series.population) == ("Utah", 5000)


def test_counties_of_the_same_name_are_kept_apart():
    counts = truth(places=("Cook,Illinois", "Cook,Georgia"))
    dataset = read(publish("date,county,state,fips,cases,deaths", "{d},{p},,{y},{t}", counts))
    assert list(dataset) == ["Cook, Illinois, US", "Cook, Georgia, US"]
    assert dataset["cook, georgia"].total == counts["Cook,Georgia"].sum()
    with pytest.raises(InputError, match="could be 'Cook, Illinois, US', 'Cook, Georgia, US'"):
        dataset["Cook"]


def test_a_jhu_country_is_the_sum_of_its_rows():
    a, b, c = (wave(seed).cumsum().tolist() for seed in range(3))
    rows = [
        ["Province/State", "Country/Region", "Lat", "Long", *dates(50)],
        ["Hubei", "China", "30.9", "112.2", *a],
        ["", "Korea, South", "35.9", "127.7", *c],
        ["Anhui", "China", "31.8", "117.2", *b],
        ["Anhui", "China", "31.8", "117.2", *b],
    ]
    dataset = read_rows(rows)
    assert_holds(dataset, {"China": wave(0) + wave(1), "Korea, South": wave(2)})
    assert list(dataset) == ["China", "South Korea"]
    assert read_rows(rows, location_column="Province/State")["Anhui"].total == b[-1]


def test_a_wide_file_of_cases_is_not_passed_off_as_deaths(tmp_path):
    path = tmp_path / "time_series_confirmed.csv"
    path.write_text(text(table("dates across", COUNTS, True)))
    assert read(path)["Ohio"].quantity == "cases"
    with pytest.raises(InputError, match="holds cases, not deaths"):
        read(path, column="deaths")


@pytest.mark.parametrize("name", ["New York", "ID", "MA", "Key West", "Nova Scotia"])
def test_a_location_is_not_mistaken_for_a_keyword(name):
    counts = truth(places=(name, "Ohio"))
    rows = table("locations across", counts, True)
    assert_holds(read_rows(rows), counts)
    assert_holds(read_rows([row[:2] for row in rows]), {name: counts[name]})


@pytest.mark.parametrize(
    "columns",
    ["deaths_hospital,deaths_home", "covid_deaths,total_deaths", "deaths,deaths", "cases,tests"],
)
def test_rival_columns_are_listed_and_one_can_be_chosen(columns):
    form = (f"date,location,{columns}", "{d},{p},{x},{n}")
    with pytest.raises(InputError, match="`column`") as caught:
        read(publish(*form))
    assert all(repr(name) in str(caught.value) for name in columns.split(","))
    assert_holds(read(publish(*form), column="4"), COUNTS)


def test_every_column_can_be_named():
    form = ("a,b,c,d,e,f", "{e},{d:%Y|%j},{p},x{i},{x},{n}")
    options = {"date_column": "B", "date_format": "%Y|%j", "location_column": "c", "column": "f"}
    assert_holds(read(publish(*form), **options), COUNTS)
    with pytest.raises(InputError, match="no column 'g' for `column`. The columns are 'a', 'b'"):
        read(publish(*form), **options | {"column": "g"})


def test_groups_within_a_location_are_added_only_on_request():
    form = ("date,region,sex,deaths", "{d},{p},F,{n}\n{d},{p},M,{x}")
    with pytest.raises(InputError, match="differ in 'sex'.*`add_rows=True`"):
        read(publish(*form))
    assert_holds(read(publish(*form), add_rows=True), {p: 8 * n for p, n in COUNTS.items()})
    assert read(publish(*form), location_column=["region", "sex"])["Ohio, F"].total == np.sum(
        COUNTS["Ohio"]
    )


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("file", "location", "last_date", "deaths"),
    [
        ("ctp_states_daily_2020-05-25.csv", "NY", "2020-05-25", 23488),
        ("ecdc_worldwide_2020-11-15.csv", "United Kingdom", "2020-11-15", 51766),
        ("ecdc_worldwide_semicolon_dotted_dates.csv", "Italy", "2020-06-22", 34634),
        ("owid_full_data_2020-09-06.csv", "Italy", "2020-09-06", 35534),
        ("owid-covid-data_3-locations_2020-12-16.csv", "Italy", "2020-12-16", 66537),
        ("who_global_daily_2020-07-25.csv", "Italy", "2020-07-25", 35097),
        ("who_global_weekly_semicolon_2024-08-11.csv", "Italy", "2024-08-11", 197307),
        ("jhu_deaths_US_counties_2020-05-06.csv", "Cook, Illinois, US", "2020-05-06", 2004),
        ("nyt_us_2021-02-02.csv", None, "2021-02-02", 446641),
        ("dpc-covid19-ita-andamento-nazionale.csv", None, "2020-05-26", 32955),
        ("uk_dashboard_data_2021-Jan-16.csv", None, "2021-01-14", 88284),
        ("flu_1918_philadelphia_deaths.csv", None, "1918-12-31", 13936),
    ],
)
def test_real_files_give_their_published_totals(real_data, file, location, last_date, deaths):
    dataset = read(real_data / "formats" / file)
    (series,) = [dataset[location]] if location else dataset.values()
    assert (str(series.dates[-1].date()), series.total) == (last_date, deaths)
    assert series.cumulative.iloc[find_day_zero(series)] >= 25
    assert not dataset.problems
