"""The words in column names, cells and dates, in each language that renbi knows.

The other languages come in this order, between bars: German, French, Spanish, Portuguese, Italian,
Dutch, Polish, Turkish, Russian, Chinese, Japanese and Korean. Letter case and accents do not
matter. A word brings its compounds: `Kunden` also finds `Kunden-Nr.`, and `cliente` `id_cliente`.
"""

USER = """user customer client member reviewer visitor buyer shopper reader listener viewer player
    person account subscriber cust usr | Kunde Kunden Käufer Nutzer Benutzer Mitglied Mitglieds |
    utilisateur acheteur membre | cliente usuario comprador socio | utilizador | utente acquirente |
    klant klanten gebruiker koper | klient klienta użytkownik użytkownika kupujący |
    müşteri kullanıcı alıcı üye | клиент клиента покупатель покупателя пользователь пользователя |
    用户 客户 顾客 会员 买家 用戶 客戶 顧客 會員 | ユーザー ユーザ 会員 購入者 |
    고객 사용자 회원 구매자"""
ITEM = """item product movie film book artist song track album game article object video anime
    recipe business sku prod stock | Artikel Produkt Ware Buch | produit livre |
    producto artículo película libro | produto artigo filme livro | prodotto articolo | boek |
    produktu towar towaru artykuł | ürün stok kitap | товар товара продукт продукта фильм книга |
    商品 产品 物品 电影 產品 | 製品 アイテム | 상품 제품 품목"""
ORDER = """transaction order invoice receipt basket ticket session visit |
    Auftrag Auftrags Bestell Bestellung Rechnung Rechnungs Kauf | commande facture achat |
    pedido factura compra venta | fatura venda | ordine fattura acquisto | bestel bestelling
    factuur | zamówienie zamówienia zakupu | sipariş fiş | заказ заказа чек чека покупки |
    订单 下单 购买 訂單 | 注文 受注 購入 | 주문 구매"""
QUANTITY = """quantity qty units pcs | Menge Anzahl Stückzahl | quantité qté | cantidad unidades |
    quantidade qtd qtde | quantità | aantal hoeveelheid | ilość | adet miktar | количество кол-во |
    数量 數量 | 個数 | 수량"""
PRICE = """Preis Einzelpreis Betrag Summe Umsatz | prix montant | precio importe | preço valor |
    prezzo importo totale | prijs bedrag | cena kwota wartość | fiyat tutar | цена сумма стоимость |
    价格 单价 金额 | 価格 単価 金額 | 가격 단가 금액"""
RATING = """Bewertung Sterne | note évaluation étoiles | valoración calificación puntuación |
    nota avaliação | voto valutazione | beoordeling waardering | ocena | puan değerlendirme |
    оценка рейтинг | 评分 評分 | 評価 | 평점 별점"""
DATE = """date | Datum Zeitpunkt | jour | fecha | data | giorno | dag | dzień | tarih tarihi |
    дата день | 日期 时间 時間 | 日付 日時 日 | 날짜 일자 일시 일"""
CLOCK = """time hour clock timestamp ts | Zeit Uhrzeit | heure | hora | ora | tijd | godzina czas |
    saat | время | 时间 時間 | 時刻 | 시간"""
BIRTH = "birth Geburt naissance nacimiento nascimento nascita geboorte urodzenia doğum рождения"
BIRTH += " 出生 生日 生年月日 생년월일"

ID = """id ids no number code key idx | Nr Nummer | n num numéro réf référence | cod código |
    codice | numer kod | kodu numarası | ид код номер | 编号 编码 号 編號 | 番号 コード |
    번호 코드 아이디"""
NAME = """name | Bezeichnung | nom libellé | nombre | nome | naam | nazwa | adı ismi |
    имя название наименование | 名 名称 姓名 名稱 | 명 이름"""
ITEM_CODE = "iid asin isbn sku артикул 货号 品番"
OF = "de du del do da di"  # as in `código do produto`

STATUS = "status state | Zustand | statut état | estado | situação | stato | durum | статус | 状态"
STATUS_OF = f"{ORDER} payment financial fulfillment fulfilment delivery line return refund"
# A hyphen joins the words of one phrase. These words may go on, as in `cancelled by customer`.
CANCELLED = """cancelled canceled failed voided declined rejected abandoned | storniert
    fehlgeschlagen | annulé annulée échoué échouée | cancelado cancelada fallido | annullato |
    geannuleerd | anulowane | iptal | отменен | 已取消 | キャンセル | 취소"""
RETURNED = """returned refunded reversed | erstattet retourniert | remboursé remboursée retourné |
    reembolsado devuelto | devolvido | rimborsato | terugbetaald | zwrócone | iade | возврат |
    已退款 已退货 | 返品 | 반품"""
# These must be the whole cell, since `refund denied` is no refund.
UNDONE = {
    "cancelled": """cancel cancellation void failure Storno remove-from-cart removed-from-cart
        cart-remove remove-from-basket remove-from-wishlist unlike unfollow unfavorite""",
    "returned": "return refund chargeback charged-back Retoure",
    "disliked": "dislike disliked thumbs-down downvote not-interested",
}
FILLER = "wc is was has order payment item fully full commande pedido"  # as in `wc-refunded`
TOPICS = {
    "sales": "completed complete paid shipped delivered",
    "accounts": "account subscription membership email sms",  # whose status is not the row's
    "loans": "loan loans borrowed borrower overdue rental rented",  # where a return is no regret
    "works": "movie film song track artist album anime book game",  # which may be called anything
    "shops": f"customer product sku stock price {ORDER} {QUANTITY} {PRICE}",
}

NULLS = "nan NaN NAN null NULL Null none None NONE N/A n/a #N/A <NA> \\N undefined"
VAGUE_NULLS = "NA - ?"  # each is the name of a band or an album too
NO_ITEM = r"not-set no-item no-product unknown-item unknown-product unknown-sku \(blank\)"
UNKNOWN = "unknown unspecified missing blank unbekannt inconnu desconocido"  # or a film's title
GUEST = """guest guest-user guest-customer guest-checkout anonymous anonymous-user walk-in
    walk-in-customer cash-customer unregistered Gast Laufkunde invité invitado ospite convidado gość
    misafir гость 散客 ゲスト 비회원"""
FEE = """postage postage-and-packing postage-packing shipping shipping-and-handling
    shipping-handling surcharge gratuity sales-tax adjust-bad-debt Versand Versandkosten
    frais-de-port gastos-de-envío frete spese-di-spedizione verzendkosten доставка 运费 送料"""
VAGUE_FEE = """carriage delivery freight manual discount coupon commission adjustment rounding fee
    fees tax vat tip Rabatt Porto remise livraison descuento envío"""  # fees only in a shop's log
CHARGE = "charge charges fee fees cost costs"
CHARGED_FOR = """bank card payment transaction service booking handling packing shipping delivery
    postage carriage freight"""
FEE_KIND = "standard express next day free flat rate international domestic uk eu us"

MONTHS = (
    "january januar jänner janvier enero gennaio janeiro januari января январь",
    "february februar février febrero febbraio fevereiro februari февраля февраль",
    "march märz mrz mars marzo março maart mrt марта",
    "april avril abril aprile апреля апрель",
    "may mai mayo maggio maio mei мая май",
    "june juni juin junio giugno junho июня июнь",
    "july juli juillet julio luglio julho июля июль",
    "august août agosto augustus августа",
    "september septembre septiembre settembre setembro сентября сентябрь",
    "october oktober octobre octubre ottobre outubro октября октябрь",
    "november novembre noviembre novembro ноября ноябрь",
    "december dezember décembre diciembre dicembre dezembro декабря декабрь",
)
# Hours ahead of UTC. CST is America's, as in e-mail. IST is left out: three countries use it.
ZONES = {
    name: hours
    for hours, names in {
        -10: "HST", -9: "AKST", -8: "PST AKDT", -7: "MST PDT", -6: "CST MDT", -5: "EST CDT",
        -4: "EDT", -3: "BRT", 0: "Z UT UTC GMT WET", 1: "CET MEZ BST WEST WAT",
        2: "CEST MESZ EET SAST", 3: "EEST MSK EAT", 7: "WIB", 8: "HKT SGT AWST", 9: "JST KST",
        9.5: "ACST", 10: "AEST", 10.5: "ACDT", 11: "AEDT", 12: "NZST", 13: "NZDT",
    }.items()
    for name in names.split()
}  # fmt: skip
