//! The words that headings are known by.

/// Headings, best first, in lower case and without accents.
pub type Words = &'static [&'static str];

pub const LENGTH: Words = &[
    "length", "len", "lng", "lgth", "lenght", "lange", "laenge", "longueur", "longitud", "largo", "comprimento",
    "lunghezza", "lengte", "langd", "lengde", "længde", "pituus", "długosc", "dlugosc", "delka", "длина",
    "长度", "長度", "長さ", "길이", "uzunluk", "boy", "单长", "單長", "hossz", "lungime", "dlzka", "довжина", "μηκος", "ความยาว", "panjang", "طول", "الطول", "אורך",
];
pub const WIDTH: Words = &[
    "width", "breite", "largeur", "ancho", "largura", "larghezza", "breedte", "ширина", "宽度", "幅",
];
pub const WEIGHT: Words = &["weight", "gewicht", "poids", "peso", "вес", "重量"];
pub const SIZE: Words = &["size", "große", "groesse", "grosse", "taille", "tamano", "размер", "サイス"];
pub const OTHER_SIZE: Words = &["x", "volume", "duration", "seconds", "bytes"];
pub const SIZES: &[Words] = &[LENGTH, WIDTH, WEIGHT, SIZE, OTHER_SIZE];
/// These are the size only where no heading above is.
pub const UNLIKELY_SIZE: Words = &[
    "time", "runtime", "elapsed", "mass", "token", "memory", "usage", "dauer", "duree", "duracion", "filesize",
    "cut", "measurement",
];

pub const COUNT: Words = &[
    "count", "qty", "quantity", "quantities", "demand", "copies", "pieces", "pcs", "qnty", "anzahl", "menge",
    "stuck", "stk", "stuckzahl", "quantite", "qte", "cantidad", "quantidade", "quantita", "aantal",
];
pub const UNLIKELY_COUNT: Words = &[
    "amount", "off", "qt", "qnt", "quan", "quant", "qta", "qtd", "qtde", "cant", "anz", "stueck", "stueckzahl",
    "nombre", "nb", "nbre", "piezas", "pezzi", "stuks", "antal", "antall", "kpl", "ilosc", "pocet", "количество",
    "кол", "数量", "本数", "required", "reqd", "needed", "frequency", "multiplicity", "repeat", "units", "nos",
    "數量", "支數", "支数", "根数", "根數", "件数", "件數", "個數", "个数", "個数", "員数", "枚数", "수량", "개수", "adet", "miktar", "sztuk", "szt", "liczba", "ks",
    "mnozstvi", "darab", "db", "mennyiseg", "cantitate", "buc", "bucati", "kolicina", "kom", "maara", "kogus", "кількість", "шт", "брои",
    "ποσοτητα", "τεμαχια", "จานวน", "soluong", "sl", "jumlah", "عدد", "العدد", "الكمية", "تعداد", "כמות",
];
/// A count or a serial number: the cells have to tell.
pub const NUMBER: Words = &["number", "no", "num", "nr", "n"];
/// What follows one of those where it asks how many.
pub const AFTER_NUMBER: Words = &["of", "off", "required", "reqd", "bars", "in"];
/// What pieces come in, so that their count is a product: `No. of members` and `Bars in each`.
pub const GROUPS: Words = &[
    "member", "memb", "mbr", "set", "assembly", "assemblies", "frame", "element", "kit", "unit", "cabinet", "window",
    "door",
];
pub const FACTOR: Words = &["multiplier", "factor", "faktor", "satze"];
/// The pieces themselves, beside the words for a count.
pub const PIECES: Words = &["bar", "cut", "part", "of", "in"];
pub const EACH: Words = &["each", "per", "je", "pro", "par", "por"];

pub const CLASS: Words = &[
    "class", "group", "colour", "color", "material", "grade", "category", "family", "tenant", "klasse", "gruppe",
    "farbe", "werkstoff", "classe", "groupe", "couleur", "materiau", "clase", "grupo",
];
/// What pieces that are cut from one bar have in common.
pub const STOCK: Words = &[
    "section", "profile", "stock", "species", "wood", "timber", "lumber", "alloy", "finish", "diameter", "dia",
    "ø", "thickness", "gauge", "profil", "querschnitt", "durchmesser", "dicke", "starke", "holzart", "matiere",
    "essence", "diametre", "epaisseur", "perfil", "seccion", "diametro", "espesor", "profilo", "materiale",
    "sezione", "spessore", "materiaal", "profiel", "материал", "профиль", "材料", "材质", "材質",
    "型号", "型號", "規格", "规格", "截面", "斷面", "断面", "型材", "直径", "直徑", "규격", "재질", "сечение", "диаметр",
];
/// These are the class only where no heading above is.
pub const UNLIKELY_CLASS: Words = &["type", "typ", "tipo", "module", "suite", "classname"];
/// The other sides of a piece.
pub const SIDE: Words = &["height", "depth", "hohe", "hauteur"];

pub const NAME: Words = &[
    "name", "label", "description", "title", "part", "item", "product", "job", "file", "sku", "bezeichnung",
    "nom", "designation", "nombre", "nome", "naam", "id", "mark", "member", "piece", "component", "element", "test",
    "testcase", "nodeid", "spec", "task", "path", "filename", "folder", "directory", "tag", "ref", "reference",
    "position", "pos", "benennung", "teil", "repere", "descripcion", "descrizione", "omschrijving",
    "наименование", "名称", "名稱", "编号", "編號", "番号", "序号", "序號", "품명", "번호",
];
pub const UNIT: Words = &["unit", "uom", "einheit", "unite", "unidad"];
pub const CPU: Words = &["cpu", "vcpu", "core"];
/// What is often listed beside pieces, and is neither their count nor their stock.
pub const ASIDE: Words = &[
    "remark", "note", "comment", "status", "angle", "priority", "floor", "level", "storey", "room", "phase", "week",
    "year", "page", "sheet", "drawing", "rev", "index", "row", "line", "bemerkung", "winkel", "etage", "core", "hole",
];

pub const CAPACITY: Words = &["capacity", "capacities", "kapazitat", "capacite"];
pub const SUPPLY: Words = &["supply", "available", "availability", "hand", "inventory", "stock", "bestand"];
pub const COST: Words = &["cost", "price", "preis", "kosten", "prix", "cout", "precio", "costo", "prezzo", "prijs"];

/// Words that do not change what a heading means: `Item size`, `Qty required`, `No. of pieces`.
pub const FILLERS: Words = &[
    "item", "part", "piece", "cut", "strip", "file", "job", "order", "ordered", "required", "needed", "each",
    "no", "number", "of",
];
/// Words that make a heading the sum over a row's copies: `Total length`.
pub const SUM: Words = &["total", "totale", "totaal", "tot", "sum", "gesamt", "cumulative", "extended", "总", "總", "総"];
/// Words that make a heading something other than the items' own: `Stock length`, `Start time`.
pub const FOREIGN: Words = &[
    "stock", "max", "maximum", "minimum", "nesting", "kerf", "waste", "offcut", "remaining", "leftover", "per",
    "start", "end", "date", "created", "modified", "cost", "price", "available", "bin",
];

/// How a table says that there is no limit to a supply, besides an empty cell.
pub const UNLIMITED: Words = &["", "-1", "-", "inf", "∞", "any", "unlimited"];
