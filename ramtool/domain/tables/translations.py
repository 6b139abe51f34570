"""Headings in Portuguese, Spanish, French, Italian and German, as SAP and plain lists have them.

They rank below a column's `synonyms`. Accents, punctuation and small words such as "de" do not count in a match.
"""

POSTED_AMOUNTS = (
    "amount in lc, amt in lc, amt in loc cur, amount in loc cur, amount in local currency, amount lc, dmbtr, linecost, "
    "betrag hauswähr, betrag hauswährung, betrag hw, montante mi, importe ml, montant di, importo di"
)

# By the name of the column, in whichever table has it; "table.column" where it holds for one table only.
TRANSLATIONS = {
    "events.date": (
        # When it failed, when the work was done, when it was planned, and when it was entered.
        "início avaria, data falha, data avaria, inicio avería, fecha avería, fecha fallo, fecha falla, "
        "début panne, date panne, date défaillance, inizio guasto, data guasto, data inizio guasto, störungsbeginn, "
        "início real, data início real, data real início, fecha inicio real, fecha real inicio, fe inicio real, "
        "début réel, date début réel, date début réelle, inizio effettivo, data inizio effettivo, "
        "data inizio effettiva, inizio eff, iststart, fim real, data fim real, data real fim, fin real, "
        "fecha fin real, fecha real fin, fin réelle, date fin réelle, fine effettiva, data fine effettiva, istende, "
        "data execução, fecha ejecución, date intervention, date réalisation, data intervento, data esecuzione, "
        "data conclusão, fecha finalización, fecha cierre, date clôture, data chiusura, "
        "data base início, data início base, início base, inícbase, fecha inicio extrema, fe inicio extrema, "
        "fecha inicio extremo, inicio extremo, inic extr, fe inic extr, date début planifiée, date début planifié, "
        "début planifié, date début base, date début plus tôt, début plus tôt, data inizio cardine, "
        "data cardine inizio, inizio cardine, in card, data inizio base, eckstart, data início, fecha inicio, "
        "date début, data inizio, data base fim, fecha fin extrema, date fin planifiée, data fine cardine, data fim, "
        "fecha fin, date fin, data fine, data nota, fecha aviso, date avis, data avviso, data lançamento, "
        "fecha contabilización, fe contabilización, fe contab, date comptable, data registrazione, data reg, "
        "buchungsdatum, data referência, fecha referencia, date référence, data riferimento, data, fecha, "
        "data entrada, fecha entrada, date saisie, data acquisizione, data criação, criado em, fecha creación, "
        "creado el, date création, créé le, data creazione, creato il"
    ),
    "serial": "equipamento, no equipamento, equipam, equipo, no equipo, équipement, no équipement, apparecchiatura, "
    "attrezzatura, ativo, activo, número série, no série, numero serie, numéro série",
    "events.serial": "máquina, macchina, maschine, local instalação, loc instalação, ubicación técnica, "
    "ubicac técnica, poste technique, sede tecnica, technischer platz, techn platz",
    "machine": "tipo máquina, modelo, type machine, modèle, tipo macchina, modello, maschinentyp",
    "part": "no material, código material, materiale, codice materiale, article, no article, code article, componente, "
    "no componente, composant, no composant, komponente, peça, pieza, repuesto, recambio, pièce, pièce rechange, "
    "ricambio, pezzo, articolo, artículo, matériel, materialnummer, materialnr, sachnummer, sachnr, teilenummer, "
    "teilenr, artikelnummer, artikelnr, artikel, identnummer, identnr, komponentennummer, teil, référence article, "
    "référence pièce, código peça, número peça, código pieza, número pieza, código artículo, codice articolo, "
    "codice componente, conjunto, sous ensemble, baugruppe",
    "position": "posição, posición, posizione",
    "quantity": "quantidade, qtd, qtde, cantidad, ctd, quantité, qté, quantità, qtà, quantidade retirada, "
    "qtd retirada, cantidad tomada, quantité prélevée, quantità prelevata, entnahmemenge, quantidade necessária, "
    "qtd necessária, cantidad necesaria, ctd necesaria, quantité requise, quantité besoin, quantità fabbisogno, "
    "quantità richiesta, bedarfsmenge, komponentenmenge, kompmenge, anzahl, stückzahl, stück, stk",
    "kind": "tipo ordem, tp ordem, clase orden, cl orden, tipo orden, type ordre, tipo ordine, tp ordine, "
    "tipo manutenção, tipo mantenimiento, type maintenance, type intervention, tipo manutenzione, tipo intervento, "
    "tipo trabalho, tipo trabajo, type travail, tipo lavoro, tipo nota, clase aviso, type avis, tipo avviso, "
    "meldungsart, tipo",
    "meter_hours": "horímetro, horómetro, compteur horaire, compteur, contaore, betriebsstunden",
    "downtime_hours": "duração parada, tempo parada, duración parada, tiempo parada, durée panne, durée arrêt, "
    "temps arrêt, durata guasto, durata fermo, tempo fermo, ausfalldauer",
    "work_order": "ordem, no ordem, número ordem, ordem serviço, ordem manutenção, ordem trabalho, orden, no orden, "
    "número orden, orden trabajo, orden mantenimiento, ordre, no ordre, numéro ordre, ordre travail, bon travail, "
    "ordine, n ordine, n ordre, n ordem, n orden, numero ordine, ordine lavoro, ordine manutenzione, ot, odl, "
    "auftragsnummer, aviso, avis, avviso, meldung",
    "note": "texto breve, txt breve, descrição, descripción, désignation, texte court, libellé, testo breve, "
    "descrizione, observações, observaciones, commentaire, beschreibung",
    "description": "texto breve material, texto breve, descrição, denominação, descripción, denominación, désignation, "
    "désignation article, libellé, testo breve, descrizione, benennung, materialkurztext",
    "action": "ação, acción, azione, tipo atividade, clase actividad, type activité, tipo attività",
    "failure_mode": "modo falha, modo fallo, modo falla, mode défaillance, modo guasto",
    "events.cost": "custo, custo total, custos totais reais, custo real, coste, costo, coste total, costo total, "
    "costes totales reales, coste real, coût, coût total, coûts réels, total coûts réels, costo totale, "
    "costi effettivi, costi totali effettivi, gesamtkosten ist, gesamtistkosten, istkosten, ist kosten gesamt, "
    "summe istkosten, gesamtkosten, "
    # The value of a goods movement.
    f"{POSTED_AMOUNTS}",
    "labour_hours": "trabalho real, horas trabalhadas, trabajo real, horas trabajadas, travail réel, lavoro effettivo, "
    "ore lavorate, istarbeit",
    "unit_cost": "preço, preço unitário, custo unitário, precio, precio unitario, coste unitario, prix, prix unitaire, "
    "prezzo, prezzo unitario, costo unitario",
    "supplier": "fornecedor, proveedor, fournisseur, fornitore, lieferant",
    "line": "linha, línea, ligne, linea, linie",
    "commissioned": "data entrada serviço, fecha puesta servicio, date mise service, data messa servizio",
}
