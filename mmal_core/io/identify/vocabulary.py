"""The words found in line-balancing files, and how a heading is split into them.

It covers English, German, French, Spanish, Portuguese, Italian, Dutch, Swedish, Polish, Czech,
Turkish, Indonesian, Russian, Chinese, Japanese and Korean. Case and accents do not matter.
"""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from mmal_core.model.time_units import UNITS

# Parts of a time that add up to it. Other parts, such as a setup or a maximum, do not.
ADDENDS = "manual hand auto walk walking wait waiting va nva nnva waste muda warte"

WORDS = {
    "task": """task tasks operation operations op ops oper step steps activity activities
        element elements elem job process work aufgabe vorgang arbeitsgang arbeitsschritt schritt
        tätigkeit avo tâche étape activité tarea operación actividad paso elemento tarefa
        operação atividade etapa operazione attività compito fase taak bewerking uppgift moment
        zadanie operacja czynność úkol operace görev işlem operasyon tugas operasi elemen kerja
        операция задача операции 工序 任务 作业 工步 任務 作業 工程 タスク 要素 작업 공정""",
    "id": """id ids code key ref identifier kennung código codice kod kode код 编号 代码 編號
        コード 코드""",
    "number": """no nr num number n nº # № nummer numéro número numero numer číslo номер 号 番号
        번호""",
    "sequence": """seq sequence order index row sl sr sn serial pos position item lfd
        reihenfolge ordre orden secuencia ordem sequência lp sıra 序号 顺序 順番 순서""",
    "name": """name names description desc descr title label text details bezeichnung
        beschreibung benennung nom libellé désignation nombre descripción nome descrição
        descrizione naam omschrijving namn beskrivning nazwa opis název popis ad adı açıklama
        tanım nama deskripsi название наименование описание 名称 描述 内容 名稱 名 이름 명 설명""",
    "predecessor": """pred preds prec ipa depends dependency dependencies prerequisite
        prerequisites follows öncül öncüller öncelik pendahulu 紧前 前置 前序 緊前 先行 前工程
        선행""",
    "successor": """succ succs follower followers ardıl ardıllar 紧后 后续 后置 緊後 後続 後工程
        후행""",
    "earlier": "previous prev prior requires required anterior anteriores vorher önceki",
    "later": "next following siguiente seguinte suivant suivante sonraki",
    "time": """time times duration durations dur sam smv zeit zeiten dauer temps durée tiempo
        tiempos duración tempo tempos duração durata tijd duur tid czas čas doba süre süresi
        zaman waktu durasi время длительность продолжительность 时间 工时 时长 時間 工時 工数
        시간""",
    "cycle": """cycle takt tact ct zyklus ciclo cyclus cykl cyklu çevrim siklus такт такта цикла
        节拍 節拍 タクト サイクル 사이클 택트""",
    "average": """average avg mean median weighted mittel mittelwert durchschnitt moyen moyenne
        promedio medio media médio ortalama среднее 平均 평균""",
    "spread": """sd stdev stddev dev deviation variance sigma σ cv abweichung standardabweichung
        écart desviación desvio deviazione odchylenie sapma отклонение 标准差 方差 偏差""",
    "part": f"""{ADDENDS} observed obs observation trial reading normal basic setup changeover max
        maximum minimum optimistic pessimistic rüst""",
    "rating": "rating leistungsgrad allure valoración ritmo 评比 レイティング",
    "allowance": "allowance allowances",
    "elapsed": """elapsed cumulative cumulated cum start end finish idle slack lead down downtime
        kumuliert 累计""",
    "total": """total totals totale totaal totalt subtotal sum summe zwischensumme gesamt
        insgesamt somme suma soma somma summa razem celkem toplam jumlah итого всего сумма 合计
        总计 小计 合計 總計 小計 합계""",
    "product": """product products model models variant variants sku style produkt produkte
        modell variante produit produits modèle producto productos modelo produto prodotto
        modello ürün produk продукт модель изделие 产品 型号 车型 產品 製品 機種 モデル 제품
        모델""",
    "demand": """demand volume share shares mix quantity qty units percent percentage %
        proportion ratio bedarf nachfrage menge stückzahl anteil demande quantité demanda
        cantidad volumen quantidade domanda quantità vraag popyt talep permintaan спрос объём
        需求量 需求 产量 比例 数量 需要 生産量 수요""",
    "cost": "cost costs price kosten coût costo coste custo koszt maliyet стоимость 成本 費用 비용",
    "equipment": """equipment tool tools tooling betriebsmittel ausrüstung équipement equipo
        equipamento attrezzatura werkzeug werkzeuge outil outils outillage herramienta
        herramientas ferramenta ferramentas 工具 оборудования 设备 設備""",
    "station": """station stations workstation workstations ws stationen arbeitsplatz poste
        postes puesto puestos estación estaciones estação posto stazione stanowisko istasyon
        stasiun станция 工位 工作站 ステーション""",
    "allowed": "allowed permitted eligible fixed erlaubte zulässige autorisés permitidas 允许",
    "current": "current today todays existing aktuelle actuel actual atual attuale 当前 現在",
    "machine": "machine machines mc maschine maschinen máquina máquinas macchina makine 机器",
    "other": """side zone area section operator operators worker workers
        headcount manpower skill grade level remark remarks note notes comment comments date status
        weight kg rank priority count frequency freq category department material part parts
        torque target capacity efficiency rpw unnamed seite bemerkung kommentar datum
        gewicht lado observaciones côté remarque lato 备注 備考""",
    "filler": """in of per for the by on to immediate immediately direct standard std processing
        assembly grand content unit piece pcs day daily week weekly month monthly year annual
        shift planned de del la le du des en em di da do der pro für direkte direkter
        unmittelbare bearbeitung vorgabe montage estándar padrão inmediato inmediata standart
        baku в 标准 標準""",
}

# Words that hint at what a column or row holds. They settle nothing without its content.
HINTS = {
    "pace": """performance pace speed effort efficiency factor pr rf leveling levelling leistung lg
        评定""",
    "frequency": """frequency freq occurrence occurrences occ repeats repetitions reps
        häufigkeit hfk fréquence frecuencia frequência frequenza frequentie
        occurs multiplier wiederholungen ripetizioni repeticiones veces vezes fois
        częstość 频次 频率 頻度 次数 回数""",
    "count": "count anzahl",
    "each": "each occurrence unitario unitaire einzelzeit je 单次",
    "unattended": "auto automatic automatisch automatique automático unattended 自动 自動",
    "usage": "usage option options optionen coderegel applicability opción opciones opções opzioni",
    "size": "mm cm kg nm",
    "strain": "ergo ergonomic ergonomics ergonomie eaws rula reba strain pts points punkte score",
    "limit": "limit max maximum grenze limite",
    "motion": """reach pick grasp get take fetch move place put position fit fasten tighten
        insert release load unload handle handling check inspect verify prep labour labor cure
        greifen holen fügen bringen ablegen prüfen prendre poser fixer coger tomar colocar fijar""",
    "statistic": """min minimum max maximum median range longest shortest count stdev stddev sd
        deviation variance mínimo máximo spannweite""",
    "clock": """elapsed cumulative cumulated cum running continuous clock watch stopwatch end finish
        timestamp fortschrittszeit kumuliert cumulé acumulado lectura 累计""",
    "remark": """safety quality critical ctq esd key check checked inspection done ok sicherheit
        qualität kritisch sécurité qualité seguridad calidad 安全 品质 品質""",
    "start": "start begin beginn début inicio início 开始",
    "rated": "standard std normal basic rated sam smv vorgabe vorgabezeit 标准",
    "observed": """observed obs observation measured stopwatch reading istzeit gemessen observé
        observado medido osservato 观测""",
    "business": """customer client due delivery invoice price supplier employee salary stock kunde
        liefertermin preis lieferant auftrag cliente precio pedido commande vin""",
}

# Beginnings that settle a word's meaning, whatever its ending.
STEMS = {
    "predecessor": """predec preced antec antérior vorgänger voorganger föregå poprzed předch
        предшеств""",
    "successor": "success succes suces nachfolg opvolg następn následn последующ",
}

# Headings of the two columns of a table of precedence pairs: first the earlier task.
PAIR_HEADINGS = """from/to before/after source/target first/second first/then i/j parent/child
    tail/head von/nach vorher/nachher avant/après de/a de/à de/para desde/hasta antes/después
    antes/depois da/a van/naar"""

# What a file or sheet is called, for each table beside the tasks.
TABLE_NAMES = {
    "products": "products product demand mix volume volumes produkte bedarf demande demanda",
    "line": "line parameters parameter settings linie ligne línea linha parámetros paramètres",
    "costs": "equipmentcosts equipmentcost costs",
    "rules": "rules rule zoning regeln règles reglas regras",
    "orders": "orders orderbank orderlist orderbook aufträge commandes pedidos ordini 订单",
    "options": "options optionlist takerates optionen opciones opções opzioni",
    "limits": "limits grenzen limites",
    "pairs": "arcs edges links relations pairs vorrang",
}

# The headings with which MMAL begins each of the standard tables.
STANDARD_HEADINGS = {
    "tasks": ["task", "name"],
    "products": ["product", "demand"],
    "line": ["parameter", "value"],
    "equipment_costs": ["task", "1"],
    "rules": ["rule", "task_a", "task_b"],
    "tools": ["tool", "cost"],
    "stations": ["station", "name"],
    "options": ["option", "name", "take_rate", "group"],
    "orders": ["row", "product", "options", "quantity", "order", "drawn"],
    "limits": ["name", "limit", "counted"],
}

# These stand before the name of a product, a mix or a limit, in the headings of those tables.
TIME_FOR, RATE_FOR, MIX, AMOUNT = "time_", "take_rate_", "demand_", "amount_"
RESULT_PREFIX = "MMAL "  # It stands before the tables' names, in a workbook of results.

# What a table of line parameters may hold besides those of `Line`, and what each may be called.
LINE_LABELS = {
    "time_unit": "timeunit timeunits unit",
    "name": "name linename",
    "format_version": "formatversion",
}

RULES = {
    "together": "together same samestation linked zusammen ensemble juntos juntas insieme",
    "apart": "apart separate separated incompatible getrennt séparés separados separadas separati",
}

EVERY = {"all", "both", "common", "alle", "tous", "todos", "tutti"}

SIDES = {
    "L": """l lh lhs left lefthand leftside links li g gauche i izquierda izquierdo izq esquerda
        esquerdo sinistra sx 左""",
    "R": """r rh rhs right righthand rightside rechts re d droite droit derecha derecho direita
        direito destra dx 右""",
    "E": "e either any all both egal beliebig beide indifférent cualquiera ambos 任意",
}

VALUE_CLASSES = {
    "value": "value va valueadded valueadding ws wertschöpfend 增值",
    "necessary": """necessary nnva nvan bnva enva rnva sva bva incidental required
        necessarynonvalueadded semivalueadded notwendig""",
    "waste": "waste nva nonvalue nonvalueadded nonvalueadding muda nws verschwendung 非增值",
    "walk": "walk walking gehen laufen weg",
}

# The headings of the tables of orders, options and limits, without spaces and signs.
FIELDS = {
    "order": """order orderno ordernr ordernumber orderid vin chassis chassisno serial serialno
        auftrag auftragsnr auftragsnummer commande pedido ordine 订单号""",
    "options": """options option optioncodes optioncode code codes features feature extras optionen
        ausstattung opción opciones opções opzioni""",
    "take_rate": """takerate takerates rate fitmentrate fitment installationrate penetration
        einbaurate verbaurate""",
    "group": "group family optiongroup gruppe familie groupe grupo",
    "limit": "limit max maximum grenze limite",
    "counted": "counted",
    "drawn": "drawn",
}

_BRACKETS = str.maketrans("（）［］【】", "()[][]")


class Word(NamedTuple):
    """`kind` is a key of `WORDS`, "unit", or None for an unknown word."""

    text: str
    kind: str | None
    start: int
    end: int


def fold(text: str) -> str:
    """The text without case or accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ı", "i"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def plain_brackets(text: str) -> str:
    """Replace the full-width brackets of Chinese and Japanese keyboards by plain ones."""
    return text.translate(_BRACKETS)


def squeeze(text: str) -> str:
    """Keep only the letters and digits, folded, so that "Cycle-Time" equals "cycle_time"."""
    return re.sub(r"[\W_]+", "", fold(text))


def index(lists: Mapping[str, str]) -> dict[str, str]:
    """Turn a vocabulary round: from each folded word to its meaning."""
    return {fold(word): meaning for meaning, words in lists.items() for word in words.split()}


UNIT_OF = index(UNITS)
RULE_OF = index(RULES)
SIDE_OF = index(SIDES)
VALUE_CLASS_OF = index(VALUE_CLASSES)
FIELD_OF = index(FIELDS)
HINT_WORDS = {hint: set(fold(text).split()) for hint, text in HINTS.items()}
_KIND_OF = dict.fromkeys(UNIT_OF, "unit") | index(WORDS)
_STEMS = index(STEMS)
_UNSPACED = sorted(  # Chinese, Japanese and Korean terms, longest first.
    re.findall(r"[\u3040-\ud7af]+", " ".join([*WORDS.values(), *HINTS.values(), *UNITS.values()])),
    key=len,
    reverse=True,
)
_PIECE = re.compile("|".join([*_UNSPACED, r"[\u3040-\ud7af]|[^\W\d_\u3040-\ud7af]+|\d+|[#%№]"]))
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")


def words(text: str) -> list[Word]:
    found = []
    for piece in _PIECE.finditer(text):
        start = piece.start()
        for part in _CAMEL_HUMP.split(piece[0]):
            end = start + len(part)
            bracketed = text[start - 1 : start] in ("(", "[") and text[end : end + 1] in ")]"
            found += [Word(fold(part), kind, start, end) for kind in _kinds(part, bracketed)]
            start = end
    return found


def _kinds(part: str, bracketed: bool) -> Iterator[str | None]:
    word = fold(part)
    if len(part) == 1 and part.isupper() and not bracketed:
        yield None  # "Time S" is for product S, and "Time (S)" is in seconds.
    elif word in UNIT_OF:
        yield "unit"
    elif kind := _kind(word):
        yield kind
    else:
        yield from _compound(word)


def _kind(word: str) -> str | None:
    stems = (kind for stem, kind in _STEMS.items() if word.startswith(stem))
    return _KIND_OF.get(word) or next(stems, None)


def _compound(word: str) -> list[str | None]:
    """Two words run together, as in "taskid" or "Vorgangsnummer"."""
    for cut in range(2, len(word) - 1):
        head, tail = word[:cut], _KIND_OF.get(word[cut:])
        first = _KIND_OF.get(head) or _KIND_OF.get(head.removesuffix("s"))
        if tail and first and (first == "task" or min(cut, len(word) - cut) > 2):
            return [first, tail]
    return ["time"] if word.endswith("zeit") else [None]
