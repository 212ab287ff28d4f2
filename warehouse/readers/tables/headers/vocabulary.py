"""The usual words of headers and titles: English, French, Spanish, Portuguese, Italian, German, Arabic."""

import unicodedata
from functools import lru_cache


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Lower case, without accents."""
    letters = (char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char))
    return "".join(letters).lower().replace("ـ", "")


def _words(text: str) -> frozenset[str]:
    """An Arabic word is known with its article too."""
    words = plain(text).split()
    return frozenset([*words, *(f"ال{word}" for word in words if "ء" <= word[0] <= "ي")])


def _by_word(meanings: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in meanings.items() for word in sorted(_words(words))}


# A header is looked up whole, without its blanks.
ROLES = _by_word(
    {
        "date": "date dates datetime dateheure timestamp datum messdatum horodatage horodate fecha time "
        "temps zeit uhrzeit period periode aaaamm aaaammjj aaaammjjhh aaaammjjhhmn yyyymm yyyymmdd "
        "yyyymmddhh startsat fechahora datahora dataora zeitstempel zeitpunkt termin tanggal tarih "
        "päivämäärä تاريخ وقت 日期 年月日 일시 дата",
        "year": "year years yr yyyy annee annees an aaaa jahr jahre ano anos anno anni anio wateryear "
        "anneehydrologique anneehydro wy hydroyear hydrologicalyear campagne "
        "anohidrologico agno jaar rok vuosi tahun yil سنة عام سنوات 年 год",
        "day_of_year": "doy dayofyear yday julianday jourjulien diajuliano",
        "duration": "duration durations duree durees dauer dauerstufe duracion duracao durata مدة",
        "month": "month months mnth mon mo mois monat mes meses mese mesi maand miesiac bulan شهر 月 месяц",
        "day": "day days dy dd jour jours jj tag dia giorno dag dzien يوم 日 день",
        "hour": "hour hours hr hh heure heures stunde hora ora hhmm ساعة",
        "minute": "minute minutes mn minuto دقيقة",
        "second": "second seconde sec",
        "station": "station stationid stationsid stationcode codestation idstation stationno stationnumber "
        "id site siteid siteno sitecode gauge gaugeid poste numposte codeposte numerostation "
        "stations stn staid stano pointid gageid nostation nstation numstation estacion identifiant codesite "
        "estacao estacaocodigo codigoestacao codigoestacion posto postos stazione codicestazione messstelle "
        "messstellennummer stationsnummer pegelnummer stationabbr "
        "indicativo indroea idsensore sensorid stasjon stacja istasyon stasiun observationstation "
        "havaintoasema محطة 站号 지점",
        "code": "code codigo codice clave رمز",
        "name": "name stationname nom nomstation nomusuel libelle location lieu sitename gaugename "
        "nomdelastation nomposte nomduposte nombre nome nombreestacion stationsname pegelname اسم",
        "latitude": "lat latitude gaugelat declatva breite geobreite breitengrad latitud latitudine خطالعرض",
        "longitude": "lon long lng longitude gaugelon declongva geolaenge langengrad longitud longitudine "
        "خطالطول",
        "elevation": "elevation elev ele elevmean altitude alt alti altitud elevacion altitudine quota "
        "stationshoehe stationshohe ارتفاع",
        "area": "area areagages2 surface superficie drainagearea catchmentarea basinarea "
        "surfacebv superficiebv areadrenagem einzugsgebiet مساحة",
        "variable": "variable parameter parametre param grandeur element parametro variavel variabile متغير",
        "unit": "unit units unite unidad unidade unita einheit unitofmeasure وحدة",
        "remark": "flag flags quality qualite qualification codequalite qc qn status statut comment comments "
        "commentaire commentaires remark remarks remarque remarques note notes eor index record sym symbol "
        "qualitycode grade approval qualifier calidad estado observaciones qualidade observacoes "
        "qualita stato qualitat prufstatus bemerkung kvalitet ملاحظات ملاحظة جودة",
    }
)
DATE_STARTS = _words("date datetime timestamp time fecha datum تاريخ")
FLAG_STARTS = _words("qn flag quality qualite calidad qualidade qualitat")
FLAG_ENDINGS = _words("flag flags quality attributes symbol status qc qualifier cd calidad qualidade qualite")
LINKS = _words("de du des la le l of the da do del della di der")
SITES = _words(
    "station stations site gauge poste estacion estacao posto stazione messstelle messstellen pegel stasiun "
    "location محطة"
)
# A column under one of these names stations only where no other does, and it names several.
PLACES = _words(
    "river rivers riviere fleuve oued wadi rio fiume fluss gewasser catchment basin bassin cuenca "
    "bacia bacino "
    "city town ville commune ciudad cidade citta stadt ort وادي نهر مدينة"
)
IDS = _words("id code no nr n num number numero nummer codigo codice clave cod رقم رمز كود")
# Words that may follow the name of a role: `area_mi2`, `longitude W`, `duration_min`.
QUALIFIERS = {
    "area": _words("km2 mi2 m2 ha acres sq km mi sqmi sqkm"),
    "elevation": _words("m ft feet masl metres meters msnm slm"),
    "latitude": _words("n s north south nord sud deg degrees dd wgs84"),
    "longitude": _words("e w east west est ouest deg degrees dd wgs84"),
    "duration": _words("min mn minutes h hr hours heures d j days jours"),
    "hour": _words("utc gmt tu local locale medicao medicion leitura lectura"),
}

VARIABLES = _by_word(
    {
        "rain": "rain rainfall precip precipitation precipitations prcp pluie pluies pluviometrie p rr ptot "
        "niederschlag niederschlagshohe niederschlagshoehe niederschlagssumme regen lluvia lluvias "
        "precipitacion precipitaciones pioggia piogge precipitazione precipitazioni chuva chuvas "
        "precipitacao pluviometria pluviometrique pluviometriques pjmax pmax pj neerslag "
        "prec pcp ppt pp nedbør nederbörd nederbördsmängd sademäärä opad opady srážky yağış yagis hujan "
        "padavine осадки 降水量 降雨量 雨量 강수량 일강수량 "
        "أمطار مطر هطول تساقط تساقطات",
        "pet": "pet etp eto et0 evapotranspiration evap evapotranspiracion evapotranspiracao "
        "evapotraspirazione verdunstung نتح",
        "flow": "flow flows discharge debit debits q qobs qls qmmd streamflow runoff apport apports "
        "abfluss durchfluss caudal caudales gasto portata portate vazao vazoes qmax qjmax qp qix qjx qmj qj "
        "qpeak flood floods crue crues afvoer debiet vannføring vattenföring virtaama przepływ "
        "průtok pretok protok debi расход 流量 تدفق تصريف صبيب",
        "stage": "stage level niveau cote wasserstand pegelstand nivel cota livello waterstand vannstand "
        "vattenstånd vodostaj уровень 水位 منسوب",
        "temperature": "temperature temperatures temperatur lufttemperatur temperatura temp tair tmean tmoy "
        "tavg tmed tmedia حرارة",
        "temperature_min": "tmin tmn tn tempmin",
        "temperature_max": "tmax tmx tx tempmax",
    }
)
OTHER_QUANTITIES = _words(
    "wind vent viento vento humidity humidite hum humedad umidade umidita feuchte luftfeuchte pressure "
    "pression presion pressao pressione luftdruck battery batt radiation rayonnement radiacion radiacao "
    "radiazione strahlung snow snowfall neige nieve neve schnee schneehohe neuschnee sneeuw insolation "
    "sunshine rank rang wassertemperatur snø snö snödjup snødybde śnieg wiatr ciśnienie "
    " رياح رطوبة ضغط ثلج ثلوج"
)
VALUES = _words(
    "value values valeur valeurs wert werte messwert valor valores valore dato data result reading obs قيمة"
)
TIPS = _words("tip tips basculement basculements auget augets")
STATISTICS = _by_word(
    {
        "mean": "mean average avg moyenne moyen moy mittel mittelwert tagesmittel tagesmittelwert "
        "media medio "
        "promedio متوسط معدل",
        "total": "total totals sum amount somme cumul summe tagessumme suma soma totale مجموع",
        "max": "max maximum maxi maxima maximo maximale massima massimo hochstwert عظمى قصوى",
        "min": "min minimum mini minima minimo minimale tiefstwert صغرى دنيا",
    }
)
STEPS = _words(
    "daily hourly monthly annual journalier journaliere horaire mensuel mensuelle diario diaria "
    "horario mensual "
    "mensal giornaliera giornaliero observed corrected raw simulated estimated يومي يومية شهري شهرية"
)

# What a flag says in so many words.
FLAGS = _by_word(
    {
        "missing": "missing nodata gap manquant manquante lacune faltante ausente falha branco mancante "
        "fehlt fehlend fehlwert lucke مفقود",
        "zero": "trace traces traza traco traccia spur zfl zeroflow noflow أثر",
        "accumulated": "accumulated accumulation cumule cumulee acumulado acumulada accumulato cumulato",
        "doubtful": "doubtful suspect suspicious questionable douteux douteuse dudoso sospechoso duvidoso "
        "dubbio sospetto zweifelhaft fraglich unplausibel مشكوك",
        "estimated": "estimated estimate infilled interpolated estime estimee reconstitue reconstituee "
        "estimado estimada stimato ricostruito geschatzt geschaetzt مقدر",
    }
)
