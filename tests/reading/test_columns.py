"""Which column is which, in shops that write another language or other names."""

import pandas as pd
import pytest

from renbi import RenbiError, load

ORDERS = pd.DataFrame(
    {
        "order": range(9000, 9012),
        "user": [f"c{n % 3}" for n in range(12)],
        "item": [f"p{n % 4}" for n in range(12)],
        "quantity": [*[2] * 11, -1],
        "rating": [1, 5, 5, 5, 5] * 2 + [5, 5],
        "shipped": "2024-01-01",
        "date": [f"{day}.05.2023" for day in range(13, 25)],
    }
)


@pytest.mark.parametrize(
    "header",
    [
        "AuftragID;Kunden-Nr.;Artikelnummer;Menge;Bewertung;Lieferdatum;Auftragsdatum",
        "N° commande;Code client;Réf. produit;Quantité;Note;Livraison;Date de commande",
        "Pedido;ID de cliente;Artículo;Cantidad;Valoración;Envío;Fecha del pedido",
        "num_pedido;nome_cliente;Código do produto;Qtd;Avaliação;Entrega;Data da compra",
        "Ordine;Codice cliente;Prodotto;Quantità;Voto;Consegna;Data ordine",
        "Bestelling;Klantnummer;Artikelcode;Aantal;Beoordeling;Verzonden;Besteldatum",
        "Zamówienie;ID klienta;Kod produktu;Ilość;Ocena;Wysyłka;Data zamówienia",
        "SİPARİŞ NO;MÜŞTERİ NO;ÜRÜN ADI;ADET;PUAN;TESLİM;SİPARİŞ TARİHİ",
        "Заказ;Покупатель;Код товара;Кол-во;Оценка;Доставка;Дата заказа",
        "订单号;会员ID;商品名;数量;评分;发货;下单时间",
        "注文番号;顧客コード;商品コード;数量;評価;発送;注文日",
        "주문번호;고객 ID;상품명;수량;평점;배송;주문일자",
    ],
)
def test_the_usual_words_of_each_language(save, header):
    path = save(ORDERS.to_csv(sep=";", header=header.split(";"), index=False))
    network = load(path, min_rating=3)
    assert (list(network.users), len(network.items)) == (["c0", "c1", "c2"], 4)
    assert network.links.nnz == 9  # two are rated low, and one is sent back
    assert network.times.max() == pd.Timestamp("2023-05-23", tz="UTC").timestamp()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("userID,venueID,rating,noise_rating\nV1,701,2,5\n", [("V1", "701", 2)]),
        ("id_user,id_venue,venue_ratings\n1,701,4\n", [("1", "701", 4)]),
        ("order_id,dish_id,user,price\n5,7,1,9\n", [("1", "7")]),
        ("user,dish,price\n1,soup,9\n1,pie,8\n", [("1", "soup"), ("1", "pie")]),
        ("user,item,note\n1,7,gift\n", [("1", "7")]),
        ("cliente,produto,nota\n1,7,48213\n", [("1", "7")]),
    ],
)
def test_what_the_other_columns_leave(save, table, text, expected):
    assert table(save(text)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("TilausID;AsiakasID;TuoteID\n9;2;504\n", r"'AsiakasID' \('2'\), 'TuoteID' \('504'\)"),
        ("user,dish_id,shop_id\n1,7,2\n", r"'dish_id' \('7'\), 'shop_id' \('2'\)"),
        ("user,order_id,country,price\n1,5,NO,9\n1,6,NO,8\n", r"'country' \('NO'\)"),
    ],
)
def test_in_doubt_the_columns_are_listed_and_none_is_advised(save, text, message):
    with pytest.raises(RenbiError, match=message) as refusal:
        load(save(text))
    assert "such as" not in str(refusal.value)
