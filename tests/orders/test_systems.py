"""Invented exports in the manner of common systems, and in each language."""

from datetime import date

import pytest

OPEN_LINES = {
    "sap": """\
Sales Document;Item;Sold-to party;Diameter;Order Quantity;SU;Open quantity;Net value;Curr.;\
Net weight;Unit;Reason for rejection;Deliv. date;Plant
30001;10;Nord;240;1.500;ST;200;4.512,50;EUR;30,5;KG;;18.01.2027;1000
30001;20;Nord;180;80;ST;80;99,10;EUR;12,1;KG;;18.01.2027;1000
30002;10;Süd;320;90;ST;90;310,00;EUR;8,2;KG;Too expensive;25.01.2027;1000
""",
    "business central": """\
Document No.,Line No.,Sell-to Customer Name,Description,Diameter,Quantity,Unit of Measure Code,\
Quantity Shipped,Outstanding Quantity,Quantity Invoiced,Line Amount,Line Discount %,Shipment Date
30001,10,Nord,Lid,240,1500,PCS,1300,200,1000,4512.50,5,1/18/2027
30001,20,Nord,Base,180,80,PCS,0,80,0,99.10,0,1/18/2027
30002,10,Süd,Pan,320,90,PCS,90,0,90,310,0,1/25/2027
""",
    "dynamics": """\
Sales order,Line number,Item number,Diameter (mm),Quantity,Unit,Deliver remainder,Line status,\
Stopped,Requested ship date,Confirmed ship date,Site,Warehouse,Net amount
30001,10.0000,D0001,240,"1,500.00",ea,200.00,Open order,No,1/15/2027,1/18/2027,1,11,4512.50
30001,20.0000,D0002,180,80.00,ea,80.00,Open order,No,1/15/2027,1/18/2027,1,11,99.10
30002,10.0000,D0003,320,90.00,ea,90.00,Open order,Yes,1/15/2027,1/1/1900,1,11,310.00
""",
    "odoo": """\
Order Reference,Customer,Status,Delivery Date,Order Lines/Line,Order Lines/Product/Diameter,\
Order Lines/Quantity,Order Lines/Delivered Quantity,Order Lines/Unit of Measure,Order Lines/Subtotal
30001,Nord,Sales Order,2027-01-18 08:00:00,10,240,1500.0,1300.0,Units,4512.5
,,,,20,180,80.0,0.0,Units,99.1
30002,Süd,Cancelled,2027-01-25 08:00:00,10,320,90.0,0.0,Units,310
,,,,20,330,90.0,0.0,Units,310
""",
    "sage": """\
Order No,Line,Account Name,Stock Code,Dia,Qty Ordered,Qty Despatched,Qty Backordered,Unit Price,\
Promised Date,On Hold
30001,010,Nord,LID,240,1500,1300,200,3.10,18/01/2027,N
30001,020,Nord,BASE,180,80,,80,1.20,18/01/2027,N
30002,010,Süd,PAN,320,90,0,90,3.40,25/01/2027,Y
""",
    "epicor": """\
OrderHed_OrderNum,OrderDtl_OrderLine,OrderRel_OrderRelNum,OrderDtl_PartNum,Diameter,\
OrderDtl_OrderQty,Calculated_ShippedQty,OrderDtl_IUM,OrderDtl_OpenLine,OrderDtl_NeedByDate
30001,10,1,100234,240,1500,1300,EA,TRUE,1/18/2027
30001,20,1,100235,180,80,0,EA,TRUE,1/18/2027
30002,10,1,100236,320,90,10,EA,FALSE,1/25/2027
""",
    "kingdee": """\
序号,单据编号,行号,客户,物料编码,规格型号,销售单位,销售数量,累计出库数量,剩余未出数量,含税单价,价税合计,要货日期,单据状态,关闭状态
1,30001,10,北方,01.002,Φ240,个,1500,1300,200,3.1,4650,2027/1/18,已审核,未关闭
2,30001,20,北方,01.003,Φ180,个,80,0,80,1.2,96,2027/1/18,已审核,未关闭
3,30002,10,南方,01.004,Φ320,个,90,0,90,3.4,306,2027/1/25,已审核,已关闭
合计,,,,,,,1670,1300,370,,5052,,,
""",
    "de": """\
Auftrags-Nr.;Pos.;Ronden-Ø;Bestellmenge;Gelieferte Menge;ME;Einzelpreis;Liefertermin;Status
30001;10;240;1.500;1.300;Stk;3,10;18.01.27;Teilgeliefert
30001;20;180;80;0;Stk;1,20;18.01.27;offen
30002;10;320;90;0;Stk;3,40;25.01.27;storniert
""",
    "es": """\
Nº Pedido;Línea;Cliente;Diámetro del disco (mm);Cant. pedida;Cant. pendiente;Importe;\
F. Entrega;Estado
30001;10;Muñoz;240;1.500;200;4.512,50;18/01/2027;Servido parcialmente
30001;20;Muñoz;180;80;80;99,10;18 de enero de 2027;Pendiente
30002;10;Sur;320;90;90;310,00;25/01/2027;ANULADO
Total general;;;;1.670;370;4.921,60;;
""",
    "fr": """\
N° de commande;N° ligne;Client;Diamètre;Qté commandée;Reste à livrer;Prix HT;Date de livraison;État
30001;10;Père;240;1 500;200;3,10;18 janv. 2027;Partiellement livrée
30001;20;Père;180;80;80;1,20;18/01/2027;En cours
30002;10;Sud;320;90;90;3,40;25/01/2027;Soldée
""",
    "it": """\
N. Ordine;Riga;Cliente;CAP;DIAMETRO;Q.tà ordinata;Q.tà evasa;U.M.;Data consegna;Stato
30001;10;Città;20121;240;1.500;1.300;PZ;18/01/2027;Evaso parzialmente
30001;20;Città;20121;180;80;0;NR;18-gen-27;Aperto
30002;10;Sud;80100;320;90;0;PZ;25/01/2027;Sospeso
""",
    "pt": """\
Nº Pedido;Item;Cliente;Diâmetro;Qtde. Pedida;Saldo;Unid.;Valor Total;Data de Entrega;Situação
30001;10;João;240;1.500;200;PÇ;R$ 4.512,50;18/01/2027;Em aberto
30001;20;João;180;80;80;UN;R$ 99,10;18/01/2027;Em aberto
30002;10;Sul;320;90;90;PÇ;R$ 310,00;25/01/2027;Cancelado
""",
    "pl": """\
Lp.;Nr zamówienia;Poz.;Kontrahent;Średnica [mm];Ilość zamówiona;Pozostało;J.m.;Termin dostawy;Status
1;30001;10;Łódź;240;1500;200;szt.;18.01.2027;W realizacji
2;30001;20;Łódź;180;80;80;szt.;18 stycznia 2027;Nowe
3;30002;10;Śląsk;320;90;90;szt.;25.01.2027;Wstrzymane
Razem;;;;;1670;370;;;
""",
    "tr": """\
SİPARİŞ NO;KALEM;MÜŞTERİ;ÇAP (MM);SİPARİŞ MİKTARI;KALAN MİKTAR;BİRİM;TESLİM TARİHİ;DURUM
30001;10;Doğu;240;1.500;200;ADET;18.01.2027;AÇIK
30001;20;Doğu;180;80;80;ADET;18 Ocak 2027;AÇIK
30002;10;Batı;320;90;90;ADET;25.01.2027;İPTAL
""",
    "framed list": """\
04.01.2027        Open sales orders          1
-------------------------------------------------------------------
|Sales Doc.|Item|Diameter|Order quan|Open quant|Un|Deliv.date|
|-----------------------------------------------------------------|
|30001     |  10|     240|     1.500|       200|PC|18.01.2027|
-------------------------------------------------------------------
\f04.01.2027        Open sales orders          2
-------------------------------------------------------------------
|Sales Doc.|Item|Diameter|Order quan|Open quant|Un|Deliv.date|
|-----------------------------------------------------------------|
|30001     |  20|     180|        80|        80|PC|18.01.2027|
|* 30001   |    |        |     1.580|       280|PC|          |
-------------------------------------------------------------------
""",
    "spaced list": """\
ACME LTD             OPEN ORDER REPORT                       PAGE 1

ORDER NO  LN  CUSTOMER            DIA     ORDERED  BALANCE DUE  DUE DATE
========  ==  ================  =======  ========  ===========  ==========
30001     10  North, Inc 2          240     1,500          200  2027-01-18
\fACME LTD             OPEN ORDER REPORT                       PAGE 2

ORDER NO  LN  CUSTOMER            DIA     ORDERED  BALANCE DUE  DUE DATE
========  ==  ================  =======  ========  ===========  ==========
30001     20                        180        80           80  2027-01-18
              TOTAL                         1,580          280
*** END OF REPORT ***
""",
    "bare list": """\
Order Line Diameter    Ordered     Open qty    Remark       Due date
30001   10        240        1500         200  by lorry     2027-01-18
30001   20        180          80          80               2027-01-18
""",
}
CODE_PAGES = {"kingdee": "gbk", "pl": "cp1250", "tr": "cp1254"}


@pytest.mark.parametrize("legacy", [False, True])
@pytest.mark.parametrize("system", OPEN_LINES)
def test_only_what_is_open_is_read_and_nothing_is_flagged(system, legacy, text, read):
    encoding = CODE_PAGES.get(system, "cp1252") if legacy else "utf-8"
    file = read(text(OPEN_LINES[system], encoding))
    assert [(x.order, x.line, x.diameter, x.quantity, x.ordered, x.due) for x in file.lines] == [
        ("30001", "10", 240, 200, 1500, date(2027, 1, 18)),
        ("30001", "20", 180, 80, 80, date(2027, 1, 18)),
    ]
    assert all(line.order == "30002" and line.status != "open" for line in file.cancelled)
    assert file.flags == []
