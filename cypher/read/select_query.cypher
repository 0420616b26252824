{{options}}
CALL () {
{{text}}
}
WITH {{column}} AS item
MATCH {{pattern}}
