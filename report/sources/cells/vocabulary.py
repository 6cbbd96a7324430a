"""The words of headings, in English, Portuguese, Spanish, Italian, French and German."""

from typing import Literal

from report.hints import Quantity


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


DISEASES = _words("""
    covid coronavirus sars cov cholera colera dengue ebola evd flu influenza gripe grippe ili rsv
    measles sarampo sarampion morbillo rougeole masern mers monkeypox mpox norovirus zika malaria
    chikungunya pertussis mumps rubella diphtheria lassa marburg meningitis typhoid
""")
VALUE = _words("val value values valor valore valeur wert")
FILLER = DISEASES.union(VALUE) | _words("""
    of by the in on and all n no nr nb num number count counts report reported
    reporting rep publish published publication specimen lab laboratory people persons de do da dos
    das del di des du d le la el der cantidad quantidade qtd numero nombre anzahl zahl
    due to notificados notificacao notificacion reportados reporte gemeldete notified
    notification virus viruses overall disease human humans
""")

DATE = _words("date dates data fecha datum meldedatum berichtsdatum dt")
YEAR = _words("year years yr ano anio anno annee jahr meldejahr yyyy epiyear isoyear")
SEASON = _words("season temporada stagione saison")
MONTH = _words("month mon mes mese mois monat meldemonat yearmonth")
WEEK = _words("""
    week weeks semanas weekofyear weekno wk weeknum yearweek epiweek isoweek ew semana sem se
    eweek epiwk settimana semaine woche kw meldewoche kalenderwoche wochennummer
""")
DAY = _words("day dia giorno jour tag")
MOMENT = DATE | DAY | MONTH | WEEK | _words("time datetime timestamp period periodo periode")
START = _words("""
    start starts starting begin begins beginning commencing from ini inicio inizio debut beginn von
""")
END = _words("end ends ending ended until fim fin fine ende bis")
MMWR = _words("""
    mmwr cdc epidemiologicas epidem epi epiweek epiyear ew se epidemiological epidemiologica
    eweek epiwk
""")
ISO = _words("iso isoweek isoyear kw kalenderwoche meldewoche")
ABOUT_DATE = START | END | MMWR | ISO | _words("onset as observation utc calendar current")

# Deaths come first, because "confirmed deaths" and "casos fallecidos" are not cases.
QUANTITIES: dict[Quantity, frozenset[str]] = {
    "deaths": _words("""
        deaths death dead died deceased fatalities obitos obito mortes mortos muertes muertos
        fallecidos fallecimientos defunciones decesos def deceduti decessi morti deces mort morts
        decedes muerte dc todesfalle todesfaelle todesfall tote verstorbene verstorben gestorbene
        sterbefalle
    """),
    "recovered": _words("""
        recovered recoveries recovery cured recuperados curados guariti dimessi gueri gueris
        guerisons genesene genesen geheilt
    """),
    "cases": _words("""
        cases case confirmed confirm conf infections incidence casos confirmados contagios casi
        confermati contagi cas confirmes falle faelle fall fallzahl fallzahlen bestatigte
        bestaetigte infektionen neuinfektionen notifications
    """),
}
# These mean cases only where nothing better does. With "total" they often mean current cases.
POSITIVE = _words("""
    positive positives detections infected positivos infectados positivi positifs infizierte
""")
LOCAL = _words("local locally acquired autochthonous indigenous domestic autoctonos autochtones")
Kind = Literal["cumulative", "unstated", "daily", "weekly"]
KINDS: dict[Kind, frozenset[str]] = {
    "weekly": _words("weekly semanal semanales settimanali hebdomadaires wochentlich"),
    "cumulative": _words("""
        cumulative cumulated acc cum cuml cumul accumulated running acumulado acumulados acumuladas
        acum cumulativi cumulati cumules cumule kumuliert kumulierte kumulativ
    """),
    "daily": _words("""
        new daily today increase novos novas diarios diarias nuevos nuevas nuovi giornalieri
        nouveaux quotidiens neue neu taglich taeglich tagliche neuinfektionen incidence incident
        monthly
    """),
}
TOTAL = _words("total totals tot totais totales totale totali totaux gesamt insgesamt summe sum")
EVERYONE = TOTAL | _words("all both overall todos todas ambos tutti tous toutes ensemble alle")
WHOLE_PLACE = _words("national nationwide nacional nazionale bundesweit world global worldwide")

# From the widest to the narrowest. A vague word ranks last, below any that is precise.
LEVELS = [
    _words("""
        country countries countryname nation countriesandterritories countryregion pais paese stato
        nazione pays land staat
    """),
    _words("region regiao regione comunidad ccaa autonoma"),
    _words("state estado uf bundesland canton kanton provincestate governorate division"),
    _words("province provincia departement departamento department dep prefecture"),
    _words("county admin adm district landkreis kreis distrito zone lga"),
    _words("""
        city town municipality municipalities subcounty municipio cidade ciudad comune citta ville
        commune comuna stadt gemeinde
    """),
    _words("""
        place location loc entity area territory territories areaname local localidade lugar
        localidad luogo localita territorio lieu maille ort gebiet geography georegion jurisdiction
    """),
]
# A "region" or a "place" is often a country, but these never are.
BELOW_COUNTRY = range(2, len(LEVELS) - 1)
NAME = _words("""
    health sante name nome nombre nom denominazione libelle lib short or o ou ubicacion e en english
    residence residencia residenza
""")
# Under 'Estado' or 'State', these show that it is a patient's and not a place.
CONDITIONS = QUANTITIES["deaths"] | _words("""
    mild severe leve moderado grave fallecido recuperado recovered asintomatico asymptomatic
""")
CODE = _words("code iso id geo geoid alpha codigo codice countryterritory")
POPULATION = _words("""
    population pop popdata populacao poblacion popolazione bevolkerung bevoelkerung einwohner
    einwohnerzahl habitantes abitanti habitants inhabitants
""")

AGE = _words("age ages agegroup idade etaria edad eta alter altersgruppe")
SEX = _words("sex gender sexo sesso sexe geschlecht")
SEXES = _words("""
    m f h male female males females men women masculino femenino feminino hombres mujeres homens
    mulheres maschi femmine hommes femmes masculin feminin mannlich weiblich
""")
SUBTYPE = _words("serotype subtype strain variant")
DISEASE = _words("""
    disease diseases pathogen pathogens condition enfermedad padecimiento doenca agravo maladie
    malattia krankheit erreger
""")
# Columns whose labels put each person in just one row, so that the rows may be added.
DIVIDING = AGE.union(SEX, SUBTYPE, *LEVELS[1:]) | _words("""
    zone ward hospital facility site chiefdom village lga race ethnicity classification
""")
# Columns whose labels give the same people again, or things that are not alike.
REPEATING = DISEASE | _words("""
    source sources fuente fonte quelle provider version vintage revision issue release snapshot as
    updated indicator indicador metric measure variable signal statistic unit units target method
    model scenario virus viruses pathogentype pathogensubtype host species
""")
INDICATOR = _words("""
    indicator indicador metric measure variable description category type status outcome statistic
""")
IDENTIFIER = _words("""
    id ids uid uuid index code codigo codice fips ubigeo geocode key row serial nummer
""")
PERSONAL = (
    AGE
    | SEX
    | _words("""
    surname patient paciente outcome onset sintomas symptom symptoms birth
""")
)
BIRTH = _words("birth dob nascimento nacimiento naissance nascita geburtsdatum")
# Numbers that are no count of people, and that it makes no sense to add.
MEASURED = IDENTIFIER.union(AGE, YEAR, MOMENT - DATE, POPULATION) | _words("""
    rate rates ratio per percent pct prop proportion share taxa tasa taux tasso inzidenz incidencia
    positivity cfr mean avg average median smoothed max min lat latitude lon long lng longitude temp
    temperature kg cm quarter trimestre semestre delay duration
""")
# Cases that are less than confirmed, and people who proved not to be cases.
UNCONFIRMED = _words("""
    probable probables prob possible suspected suspect suspects susp sus sospechosos sospechoso
    suspeitos suspeito provaveis provavel sospetti probabili suspectes verdachtsfalle clinical
    presumptive unconfirmed
""")
DISCARDED = _words("""
    discarded negative excluded ruled descartado descartados negativo negatif ecarte infirme
""")
# In a line list, these head what became of the suspicion.
VERDICT = _words("""
    classification class classi classificacao clasificacion status estatus result resultado
    resultat diagnosis diagnostico definition confirmation confirmed ajuste
""")
NO_VERDICT = _words("""
    vaccination vaccine marital health hospital hospitalization travel hiv pregnancy age criterio
    outcome current vital
""")
# What may stand beside "cases" in a heading, and is not a place.
QUALIFYING = MEASURED.union(SEX, LOCAL, POSITIVE, UNCONFIRMED, DISCARDED) | _words("""
    active activos ativos current severe mild serious critical hospitalised hospitalized hospital
    icu imported importados travel male female men women child children adult adults unknown other
    vaccinated unvaccinated symptomatic asymptomatic estimated est expected predicted excess change
    previous last prior lower upper low high tested tests pcr antigen community
    hcw linked under over type a b f m
""")
# In the labels of rows, these mark things that cannot be added to cases.
UNLIKE = _words("""
    rate rates ratio per percent mean average tests tested hospitalised hospitalized admissions icu
    active recovered population doses
""")
# Beside counts of cases, these head numbers that are not cases.
EFFORT = _words("""
    specimens spec samples tests tested testes providers workers doses vaccinated contacts beds days
    previous med processed received negative low lower up upper high lag issue indicator version
    level flag sequenced
""")
# With these in its heading, a date says when the file was made.
ISSUED = _words("""
    updated update actualizacion atualizacao aggiornamento corte datenstand extracted extraction
    modified retrieved scraped
""")
UNKNOWN = _words("""
    unknown unk missing pending unspecified undated unassigned tbd tbc not nat none desconocido
    desconocida sin sem ignorado inconnu inconnue unbekannt sconosciuto sconosciuta
""")
IMPORTED = _words("1 y yes true si sim oui ja imported import importado importe travel overseas")
NOT_IMPORTED = (
    LOCAL | UNKNOWN | _words("0 n no non nao nein false community linked related contact")
)
# With these in its name, a place that is no country is a group of countries.
WORLD_REGIONS = _words("""
    africa asia europe european america americas oceania pacific mediterranean caribbean income eu
    eea oecd excl excluding afro amro emro euro searo wpro
""")
