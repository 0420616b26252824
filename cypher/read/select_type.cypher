MATCH ()-[item:{{type}}]->()
