"""Headings in further languages, put into English words.

A heading is translated only if one language has every word of it. Otherwise 'Viet Nam' would
hold a year, and 'Ha Tinh' a province.
"""

import re
import unicodedata
from functools import cache, lru_cache

from report.sources.series import key

# For each language, an English word and then those that mean it, with '_' joining a phrase.
GLOSSARY = {
    "Dutch": """
        date datum meldingsdatum; year jaar; month maand; week weeknummer; day dag;
        cases gevallen meldingen besmettingen; deaths overleden overledenen sterfgevallen doden;
        new nieuw nieuwe; cumulative cumulatief cumulatieve; total totaal; confirmed bevestigde;
        province provincie; municipality gemeente gemeentenaam; region regio; number aantal;
        age leeftijd leeftijdsgroep; sex geslacht; measles mazelen; flu griep; of van;
        reported gemelde; population inwoners bevolking
    """,
    "Nordic": """
        date dato datum statistikdatum prøvedato; year år vuosi; month månad måned kuukausi;
        week vecka veckonummer uge uke viikko; day dag päivä; date päivämäärä pvm;
        cases fall tilfælde tilfeller smittede tapaukset; deaths avlidna dödsfall døde dødsfald
        dødsfall kuolleet; new nya nye; cumulative kumulativt kumulativ kum; total totalt ialt
        i_alt yhteensä; confirmed bekræftede bekreftede; number antal antall; county län fylke;
        municipality kommun kommune kunta; national riket; age ålder alder åldersgrupp
        aldersgruppe; sex kön køn kjønn; population befolkning folkmängd väestö
    """,
    "Polish, Czech and Slovak": """
        date data datum; year rok; month miesiąc měsíc mesiac; week tydzień týden týždeň;
        cases przypadki przypadków zachorowania zachorowań zakażenia zakażeń případy případů
        nakažených prípadov; deaths zgony zgonów úmrtí; new nowe nowych nové nových přírůstkový;
        cumulative kumulativní skumulowana; total razem suma ogółem celkem spolu;
        number liczba počet; province województwo kraj; county powiat okres; national cały_kraj;
        age wiek věk; sex płeć pohlaví; population ludność obyvatel
    """,
    "Romanian and Hungarian": """
        date dátum; year anul év; month luna hónap; week săptămâna hét; cases cazuri esetek
        esetszám; deaths decese elhunytak; new noi új; total összesen; number număr;
        county județ megye
    """,
    "Catalan": """
        week setmana; deaths defuncions morts; new nous; cumulative acumulats;
        confirmed confirmats; age edat; county comarca; municipality municipi;
        epidemiological epidemiològica
    """,
    "Turkish": """
        date tarih; year yıl; month ay; week hafta; day gün; cases vaka olgu;
        deaths vefat ölüm; recovered iyileşen; daily günlük; weekly haftalık; new yeni;
        total toplam; number sayısı sayı; province il; district ilçe; age yaş; sex cinsiyet;
        population nüfus
    """,
    "Indonesian and Malay": """
        date tanggal tarikh tgl; year tahun; month bulan; week minggu; day hari;
        cases kasus kes penderita; deaths meninggal kematian meninggal_dunia maut;
        recovered sembuh;
        new baru baharu; daily harian; cumulative kumulatif kum akumulasi terkumpul; number jumlah
        bilangan; positive positif; confirmed terkonfirmasi konfirmasi; dengue dbd demam_berdarah;
        province provinsi negeri; district kabupaten kabupaten_kota daerah; subcounty kecamatan;
        area wilayah; name nama; age umur usia; sex jenis_kelamin; population penduduk
    """,
    "Vietnamese": """
        date ngày; year năm; month tháng; week tuần; deaths tử_vong số_ca_tử_vong ca_tử_vong;
        cases số_ca số_ca_mắc số_ca_nhiễm ca_mắc ca_nhiễm mắc;
        new mới; cumulative tích_lũy cộng_dồn; total tổng tổng_cộng;
        number số; province tỉnh tỉnh_thành; district huyện quận; population dân_số
    """,
    "Russian and Ukrainian": """
        date дата; year год рік; month месяц місяць; week неделя тиждень; day день;
        daily за_день за_сутки за_добу; cases случаи случаев заражений заболевших випадки випадків;
        deaths смерти смертей умерших умерло померлих; recovered выздоровлений выздоровевших;
        new новые новых нові нових; total всего итого всього; number число количество кількість;
        region регион регіон; province область; district район; country страна країна;
        age возраст вік; sex пол стать; population население населення
    """,
    "Greek": """
        date ημερομηνία; year έτος; month μήνας; week εβδομάδα; cases κρούσματα; deaths θάνατοι;
        new νέα νέοι; total σύνολο συνολικά; region περιφέρεια
    """,
    "Arabic, Persian and Hebrew": """
        date التاريخ تاريخ تاریخ תאריך; year السنة سال שנה; month الشهر ماه חודש;
        week الأسبوع هفته שבוע; cases الحالات حالات الإصابات موارد מקרים;
        deaths الوفيات وفيات فوتی נפטרים; new الجديدة جديدة جدید חדשים; number عدد تعداد מספר;
        cumulative التراكمي التراكمية מצטבר; total المجموع الإجمالي إجمالي مجموع;
        governorate المحافظة استان; region المنطقة
    """,
    "Chinese and Japanese": """
        date 日期 时间 時間 日付 年月日; onset 发病 發病 発症; year 年 年份; month 月 月份;
        yearmonth 年月; yearweek 年週 年周; week 周 週 周次 週次 週別; day 日;
        cases 病例 个案 個案 感染者 患者 报告数 報告数 发病数 發病數 发病人数 症例;
        confirmed 确诊 確診 确定 確定; positive 陽性 陽性者 阳性;
        deaths 死亡 死亡者 死者 死亡病例; recovered 治愈 治癒 回復者; new 新增 新規;
        cumulative 累计 累計 累積 累积; total 合计 合計 总计 總計 総数 总数 總數 計;
        national 全国 全國; number 数 數 人数 人數 数量 小計; report 报告 報告 公表 通報;
        country 国家 國家 国名; province 省 省份 都道府県 縣市; city 城市 市区町村 鄉鎮;
        area 地区 地區 地域; name 名 名称; age 年龄 年齡 年齢 年代 年齡層 年齡別; sex 性别 性別;
        disease 疾病 病种 病名 疾患; population 人口
    """,
    "Korean": """
        date 날짜 일자 기준일 확진일; year 연도 년도 년; month 월; week 주 주차;
        cases 확진자 확진 환자 발생; deaths 사망자 사망; new 신규; cumulative 누적; total 합계 계;
        national 전국; number 수; province 시도; area 지역; name 명; age 연령; sex 성별;
        population 인구
    """,
    "Thai": """
        date วันที่; year ปี; month เดือน; week สัปดาห์ สัปดาห์ที่; cases ผู้ป่วย ป่วย ผู้ติดเชื้อ;
        deaths ผู้เสียชีวิต เสียชีวิต ตาย; new ใหม่ รายใหม่; cumulative สะสม; total รวม;
        number จำนวน; province จังหวัด; district อำเภอ; age อายุ; sex เพศ
    """,
}
UNSPACED = {"Chinese and Japanese", "Korean", "Thai"}
# These are found among the words of any language.
BORROWED = {"covid", "dengue", "influenza", "mpox", "total", "n", "value"}
LONGEST = 60


@lru_cache(maxsize=4096)
def in_english(heading: str) -> list[str] | None:
    # Two capitals are a place's code.
    if len(heading) > LONGEST or re.fullmatch("[A-Z]{2}", heading):
        return None
    parts = key(heading).split("_")
    for language, glossary in _glossaries().items():
        if language not in UNSPACED:
            found = _by_word(parts, glossary, "_")
        else:
            found = None if heading.isascii() else _by_word(_letters(heading), glossary, "")
        if found and not BORROWED.issuperset(parts):
            return found
    return None


def _by_word(parts: list[str], glossary: dict[str, str], space: str) -> list[str] | None:
    """Take the longest phrase that is known, again and again."""
    found, start = [], 0
    while start < len(parts):
        for end in range(min(len(parts), start + (4 if space else 12)), start, -1):
            if word := glossary.get(space.join(parts[start:end])):
                break
        else:
            return None
        found.append(word)
        start = end
    return found


def _letters(text: str) -> list[str]:
    """Unlike `key`, this keeps the marks that are Thai's vowels."""
    text = unicodedata.normalize("NFKC", text.casefold())
    return [each for each in text if unicodedata.category(each)[0] in "LMN"]


@cache
def _glossaries() -> dict[str, dict[str, str]]:
    return {
        language: {word: word for word in BORROWED}
        | {
            "".join(_letters(word)) if language in UNSPACED else key(word): english
            for english, *foreign in map(str.split, entries.split(";"))
            for word in foreign
        }
        for language, entries in GLOSSARY.items()
    }
