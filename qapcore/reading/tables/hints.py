"""What a header hints at, by a word or a stem within it.

Hints only break ties between readings that fit. `vocabulary.py` matches headers as a whole.
"""

import re
from enum import Enum
from functools import lru_cache
from typing import Any

from qapcore.reading.tables.vocabulary import plain_words

_MAX_HEADER_LENGTH = 80


class Hint(Enum):
    """A meaning that a header can suggest. The value lists the words that suggest it.

    In a word, * stands for any letters. A word may also run on into "id", "name" and the like.
    """

    # One visit, case or order.
    VISIT = (
        "case visit admission adm hadm encounter episode stay session trace order wo job ticket "
        "invoice trip fall *auftrag* *aufenthalt* besuch caso episodio ingreso pedido orden cas "
        "dossier sejour commande ordre ordine ricovero atendimento ordem zaak opname arende "
        "zlecen* zamowien* wizyta pobyt* vaka siparis* emri заказ* случа* визит* *单号* *订单* "
        "*工单*"
    )
    # Someone who makes visits.
    PERSON = (
        "member* patient* subject person* customer client* cliente visitor* athlete guest student "
        "card badge mrn mitglied* kunde* socio paciente miembro membre adherent paziente utente "
        "lid klant medlem pacjent* klient* uye hasta пациент* клиент* *患者* *会员* *会員*"
    )
    # A program, pathway or part.
    PROGRAM = (
        "program* plan pathway part product products item routing route workout routine *artikel* "
        "teil teile produkt produkte material* pieza producto articulo piece produit gamme "
        "prodotto articolo pezzo peca produto onderdeel wyrob* czesc urun parca издели* детал* "
        "*物料* *产品* *品番* *製品*"
    )
    # A machine, ward, exercise or other station.
    STATION = (
        "station* workstation machine* *workcent* cent* ward *careunit unit dept department* "
        "clinic* exercise* equipment *arbeitsplatz* *maschine* *gerat* *ubung* abteilung* "
        "maquina* estacion puesto ejercicio servicio unidad departamento poste exercice service "
        "unite atelier macchina reparto esercizio stazione exercicio setor posto afdeling "
        "oefening werkplek avdelning maskin* ovning stanowisk* maszyn* oddzial* cwiczeni* "
        "pracovist* istasyon makine tezgah bolum servis egzersiz станок участок отделени* "
        "оборудовани* упражнени* *设备* *設備* *科室* *工位*"
    )
    # A location, room or zone.
    PLACE = (
        "location* loc room place area zone site where ort raum* bereich standort sala ubicacion "
        "lugar zona salle lieu emplacement luogo stanza local locatie ruimte plats miejsce konum "
        "oda место кабинет *位置* *場所*"
    )
    # What is done at a stop.
    ACTIVITY = (
        "activit* event* task action operation* process* handling aktivit* tatigkeit ereignis "
        "vorgang actividad tarea operacion tache attivita operazione atividade czynnosc aktywnosc "
        "islem faaliyet операци* событи* *工序* *活动* *工程*"
    )
    # A stored article.
    GOODS = "sku item article product stockcode *artikel* articulo producto produit articolo товар*"
    # A resource, bed or bin.
    RESOURCE = "resource group bed bin ressource bett recurso cama lit risorsa"
    # Whoever did the work.
    STAFF = (
        "staff employee user operator worker nurse doctor coach originator mitarbeiter bearbeiter "
        "werker empleado operario usuario ejecutor operateur utilisateur operatore"
    )
    # The number of a step.
    STEP = (
        "step seq sequence op oper operation* line order pos position index schritt *vorgang* "
        "arbeitsgang avo *folge zeile paso operacion secuencia linea orden etape ordre ligne fase "
        "operazione riga sequenza etapa operacao stap volgorde regel steg krok operacj* sira adim "
        "шаг операци* *工序* *順*"
    )
    # A date or a time.
    TIME = (
        "*time* date* day when start* begin* in ts *zeit* *datum* fecha hora* inicio entrada "
        "heure debut entree data ora* inizio tijd* tid* czas tarih* saat zaman дата врем* *时间* "
        "*日期* *日時*"
    )
    # The time at which something ends.
    END = (
        "end* out* finish* complet* stop ende *entlass* fin salida sortie fine saida eind* koniec "
        "bitis конец"
    )
    # A quantity, or a number of people.
    COUNT = (
        "qty quantit* volume* demand* forecast units pieces pcs count members patients *bedarf* "
        "*menge* anzahl stuck* mitglieder patienten cantidad unidades piezas socios pacientes "
        "nombre besoin membres adherents pezzi domanda iscritti quantidade aantal leden antal "
        "ilosc liczba popyt zapotrzebowanie mnozstvi pocet adet miktar talep количество объем "
        "*数量*"
    )
    # Where a trip begins.
    FROM = (
        "from prev* origin* source src start departure von vorher* herkunft desde origen anterior "
        "depart precedent* da origem van fran nereden откуда"
    )
    # Where a trip ends.
    TO = (
        "to next dest* target dst end arrival nach ziel* hacia hasta vers arrivee para naar till "
        "nereye куда"
    )
    # Measures and remarks, which are neither a station nor a count of people.
    OTHER = (
        "status state type *type category lifecycle transition note* comment* remark* descr* age "
        "gender sex birth* dob due modified updated min mins minutes sec seconds hours duration "
        "cost* price* weight kg lbs reps set sets rpe distance length width rate setup typ art "
        "*dauer* minuten *kosten* preis* gewicht alter bemerkung* rust* geburt* tipo estado edad "
        "duracion minutos coste precio peso repeticiones serie duree poids prix cout durata"
    )


def _compile_words(words: str) -> re.Pattern[str]:
    """Compile the value of a `Hint` into a pattern that finds any of its words."""
    alternatives = []
    for word in words.split():
        parts = [plain_words(part) for part in word.split("*")]
        alternatives.append(r"\w*".join(parts))
    return re.compile(rf"\b(?:{'|'.join(alternatives)})(?:id|no|nr|num|number|nummer|name|code)?\b")


_HINT_PATTERNS = {hint: _compile_words(hint.value) for hint in Hint}
# XES (IEEE 1849) names an event's activity, and the case that it belongs to, alike.
_XES_HINTS = {"concept:name": Hint.ACTIVITY, "case:concept:name": Hint.VISIT}


def words_of(header: Any) -> str:
    """Return the header as plain words, split at camel case and before digits.

    "WorkOrder2" becomes "work order 2".
    """
    return plain_words(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)", " ", str(header)))


@lru_cache(maxsize=4096)
def hints_of(header: Any) -> frozenset[Hint]:
    """Return the hints that the header's words give: none if it is very long or is not text."""
    if not isinstance(header, str) or len(header) > _MAX_HEADER_LENGTH:
        return frozenset()
    if header.lower() in _XES_HINTS:
        return frozenset({_XES_HINTS[header.lower()]})
    words = words_of(header.removeprefix("case:"))
    return frozenset(hint for hint, pattern in _HINT_PATTERNS.items() if pattern.search(words))
