"""Headers in many languages, in their usual encodings."""

import unicodedata

import pytest
from towns import assert_at, text_of, towns

SITES = towns(25.3, 47.1)
TABLES = [
    ("名称|緯度|経度", "東山公園", "cp932 euc_jp"),
    ("施設名|緯度（世界測地系）|経度（世界測地系）", "さくら小学校", "cp932"),
    ("名稱|緯度|經度", "中正紀念堂", "cp950"),
    ("站名|WGS84緯度|WGS84經度", "臺北車站", "cp950"),
    ("名称|站点纬度|站点经度", "人民广场", "gbk"),
    ("名称|北纬|东经", "天安门", "gbk"),
    ("名稱|Y坐標|X坐標", "公園", "cp950"),
    ("시설명|위도|경도", "서울시청", "euc_kr"),
    ("이름|Y좌표|X좌표", "부산역", "euc_kr"),
    ("Название|Широта|Долгота", "Тверь", "cp1251 cp866 koi8_r"),
    ("Назва|Широта (WGS-84)|Довгота (WGS-84)", "Київ", "cp1251"),
    ("Име|Географска ширина|Географска дължина", "Русе", "cp1251"),
    ("Όνομα|Γεωγραφικό πλάτος|Γεωγραφικό μήκος", "Πάτρα", "cp1253"),
    ("الاسم|خط العرض|خط الطول", "جدة", "cp1256"),
    ("نام|عرض جغرافیایی|طول جغرافیایی", "تبریز", ""),
    ("שם|קו רוחב|קו אורך", "חיפה", "cp1255"),
    ("ชื่อ|ละติจูด|ลองจิจูด", "เชียงใหม่", "cp874"),
    ("नाम|अक्षांश|देशांतर", "पुणे", ""),
    ("নাম|অক্ষাংশ|দ্রাঘিমাংশ", "ঢাকা", ""),
    ("Tên|Vĩ độ|Kinh độ", "Huế", ""),
    ("Adı|ENLEM|BOYLAM", "Eskişehir Iğdır", "cp1254"),
    ("Nama|Garis Lintang|Garis Bujur", "Bogor", ""),
    ("Nazwa|SZEROKOŚĆ|DŁUGOŚĆ", "Łódź", "cp1250 iso8859_2 cp852"),
    ("Nazwa|szer_geogr|dl_geogr", "Gdynia", ""),
    ("Název|Zeměpisná šířka|Zeměpisná délka", "Plzeň", "cp1250"),
    ("Név|Szélesség|Hosszúság", "Győr", "cp1250"),
    ("Nome|Latitudine|Longitudine", "Forlì", "cp1252"),
    ("Naam|Breedtegraad|Lengtegraad", "Ede", ""),
    ("Navn|Breddegrad|Længdegrad", "Køge", "cp1252"),
    ("Nimi|Leveysaste|Pituusaste", "Jyväskylä", "cp1252"),
    ("Pavadinimas|Platuma|Ilguma", "Šiauliai Panevėžys", "cp1257"),
    ("name|ኬክሮስ (lat)|ኬንትሮስ (lon)", "Adama", ""),
    ("name|SITELAT|SITELONG", "a", ""),
    ("name|decimallatitude|decimallongitude", "a", ""),
    ("name|ykoord|xkoord", "a", ""),
    ("name|lat|lon", "札幌市立ひまわり保育園", "cp932"),
    ("name|lat|lon", "서울특별시 종로구 보건소", "euc_kr"),
    ("name|lat|lon", "北京市朝阳区人民医院", "gbk"),
    ("name|lat|lon", "臺北市立中山國民小學", "cp950"),
]
MISTAKEN = {
    "東山公園": "euc_jp",
    "부산역": "euc_kr",
    "Łódź": "cp1250 iso8859_2 cp852",
    "Győr": "cp1250",
    "Forlì": "cp1252",
    "Køge": "cp1252",
}
"""Tables of one repeated word whose encoding chardet mistakes, so that it must be named."""


@pytest.mark.sampled
@pytest.mark.parametrize(("header", "name", "encodings"), TABLES)
def test_headers_and_their_encodings(read, header, name, encodings):
    text = text_of(header, name, *SITES[::-1], mark=";")
    for encoding in ["utf-8", "utf-16", *encodings.split()]:
        named = encoding if encoding in MISTAKEN.get(name, "").split() else None
        sites = read(text.encode(encoding), encoding=named)
        assert_at(sites, SITES)
        assert (sites.columns[0], sites.iloc[0, 0]) == (header.split("|")[0], name), encoding
    assert_at(read(unicodedata.normalize("NFD", text)), SITES)
