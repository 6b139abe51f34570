"""What the codes of an order's status and of a goods movement usually mean."""

import re

from ramtool.importing.extra_columns import CANCELLED, DONE, ISSUE, NOT_DONE, OTHER_MOVEMENT, REVERSAL
from ramtool.importing.headings import squash

# Released or in progress: the work may or may not have been done.
STARTED = "started"


def _by_word(words: dict[str, str]) -> dict[str, str]:
    return {squash(word): meaning for meaning, listed in words.items() for word in listed.split(",")}


# SAP's system status is a list of these, in the language of the logon. The first meaning that occurs in it holds.
_SAP = _by_word(
    {
        CANCELLED: "dlfl, dlt, ncmp, lövm, lökz, nabg, ndur, mrel, elim, nexe, ptbo, pbor, neje, tsup, nexé, "
        "fcan, nese",
        DONE: "teco, clsd, cnf, noco, tabg, abgs, rück, mmab, ente, ence, conf, msen, ctec, cerr, noti, mece, tclo, "
        "clot, cltc, chiu, ctco",
        STARTED: "rel, prel, pcnf, gmps, nopr, osno, frei, trüc, wabe, lib, cnpa, mome, notp, movm, lanc, cnfp, ril, "
        "rila",
        NOT_DONE: "crtd, erof, aber, abie, créé, cré, ouv, ouve, aper, crea",
    }
)
# The whole cell: Maximo's codes, and plain words.
_WORDS = _by_word(
    {
        CANCELLED: "can, canc, cncl, cancel, cancelled, canceled, deleted, deletion flag, void, voided, rejected, rej, "
        "declined, duplicate, dup, withdrawn, aborted, skipped, not required, not executed, not performed, "
        "not carried out, not completed, storniert, gelöscht, cancelado, cancelada, anulado, anulada, eliminado, "
        "eliminada, excluída, rejeitada, rechazada, não executada, no ejecutada, annulé, annulée, supprimé, supprimée, "
        "refusé, rejeté, annullato, annullata, cancellato, cancellata, eliminato, rifiutato, non eseguito",
        DONE: "comp, close, closed, complete, completed, done, finished, executed, performed, resolved, confirmed, "
        "histedit, technically completed, work complete, abgeschlossen, erledigt, durchgeführt, ausgeführt, fertig, "
        "concluído, concluída, encerrado, "
        "encerrada, fechado, fechada, executado, executada, finalizado, finalizada, realizado, realizada, cerrado, "
        "cerrada, completado, completada, terminado, terminada, ejecutado, ejecutada, terminé, terminée, clôturé, "
        "clôturée, clos, fermé, réalisé, réalisée, chiuso, chiusa, completato, completata, eseguito, eseguita, "
        "concluso",
        STARTED: "inprg, in progress, started, released, ongoing, wip, in arbeit, em andamento, em execução, liberada, "
        "en curso, en proceso, en cours, lancé, in corso, rilasciato",
        NOT_DONE: "wappr, appr, wsch, wmatl, wpcond, wplan, sched, created, new, open, draft, planned, scheduled, "
        "requested, submitted, approved, assigned, pending, on hold, hold, deferred, postponed, backlog, not started, "
        "not done, to do, overdue, offen, geplant, aberto, aberta, criada, planejada, planeada, programada, pendente, "
        "abierto, abierta, creada, planificada, pendiente, ouvert, ouverte, créée, planifié, planifiée, en attente, "
        "aperto, aperta, creato, pianificato, in attesa",
    }
)
# A heading that asks whether the order was done, or whether it still waits: "Completed?", "Is open".
_QUESTION = re.compile(r"^(?:is|was|work|wo|job|task|order)*|(?:yn|yesno|flag|ind|indicator)$")
_STILL_OPEN = ("open", "pending", "outstanding", "overdue", "notdone", "onhold", "deferred", "backlog", "offen")
# In each of SAP's languages "not carried out" begins with N. These do too, and say something else.
_HARMLESS = frozenset(("NMAT", "NTUP", "NEWQ", "NOPT", "NOLQ", "NLIQ", "NAPL", "NOAP", "NMVP"))
_WAITING = re.compile(r"a?waiting|pending|aguardando|esperando|enattente|inattesa")
# 261 and 262 are for an order, 201 and 202 for a cost centre, 221 and 222 for a project, 281 and 282 for a network.
_MOVEMENTS = _by_word(
    {
        ISSUE: "261, 201, 221, 281, issue, issued, goods issue, gi, consumption",
        REVERSAL: "262, 202, 222, 282, return, returned, reversal, reversed",
        OTHER_MOVEMENT: "receipt, goods receipt, transfer, adjustment, curbaladj, pcountadj, invoice",
    }
)
_BULK = "l, lt, ltr, litre, liter, litres, liters, ml, gal, kg, g, lb, oz, t, to, m, mtr, mm, cm, ft, in, m2, m3"
BULK_UNITS = frozenset(_BULK.split(", "))


def usual_status(text: str) -> str:
    """One of STATUSES, STARTED, or "" if the text is not known."""
    if len(text) > 200:
        return ""
    if (word := squash(text)) in _WORDS:
        return _WORDS[word]
    if _WAITING.match(word):
        return NOT_DONE
    words = [each for each in map(squash, re.split(r"[\s,;/|:()–-]+", text)) if each]
    # Among SAP's codes CANC is a capacity check, so other words count only in a cell that has none of them.
    found = {_SAP[each] for each in words if each in _SAP} or {_WORDS[each] for each in words if each in _WORDS}
    if DONE in found and {"not", "no", "non", "nao", "nicht"}.intersection(words):
        return NOT_DONE
    return next((meaning for meaning in (CANCELLED, DONE, STARTED, NOT_DONE) if meaning in found), "")


def status_if_yes(heading: str) -> str:
    """The status that a yes under this heading gives, or "" if the heading asks for none."""
    word = squash(heading)
    word = word if word in _WORDS else _QUESTION.sub("", word)
    if word in _STILL_OPEN:
        return NOT_DONE
    if word in ("carriedout", "teco", "completion"):
        return DONE
    return meaning if (meaning := _WORDS.get(word)) in (DONE, CANCELLED) else ""


def doubtful_codes(text: str) -> list[str]:
    """The unknown codes in a list of SAP's that may say that the order was not carried out."""
    codes = text.split()
    if not any(squash(code) in _SAP for code in codes):
        return []
    return [
        code for code in codes if re.fullmatch(r"N[A-Z]{3}", code) and not (code in _HARMLESS or squash(code) in _SAP)
    ]


def usual_movement(text: str) -> str:
    """One of MOVEMENTS, or "". SAP's own types are numbers below 900; a site's begin with 9 or a letter."""
    code = squash("".join(text.split()[:1]))
    other = OTHER_MOVEMENT if re.fullmatch(r"[1-8]\d\d", code) else ""
    return _MOVEMENTS.get(squash(text)) or _MOVEMENTS.get(code, other)
