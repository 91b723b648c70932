BEGIN TRANSACTION;
CREATE TABLE about (name TEXT PRIMARY KEY, value) WITHOUT ROWID;
INSERT INTO "about" VALUES('base',NULL);
INSERT INTO "about" VALUES('source','');
INSERT INTO "about" VALUES('stamp','');
INSERT INTO "about" VALUES('triples',8);
CREATE TABLE hubs (number INTEGER PRIMARY KEY, last_part INT, size INT);
INSERT INTO "hubs" VALUES(1,1,2);
CREATE TABLE objects (term TEXT PRIMARY KEY, links) WITHOUT ROWID;
INSERT INTO "objects" VALUES('"01"^^<http://www.w3.org/2001/XMLSchema#integer>','1
<http://stored.example/a>');
INSERT INTO "objects" VALUES('"1"^^<http://www.w3.org/2001/XMLSchema#integer>','0
<x:hub>');
INSERT INTO "objects" VALUES('"A thing"','2
<http://stored.example/c>');
INSERT INTO "objects" VALUES('"café"@fr','0
_:f1b0');
INSERT INTO "objects" VALUES('"xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx"','0
<x:hub>');
INSERT INTO "objects" VALUES('<http://stored.example/b>','0
<http://stored.example/a>');
INSERT INTO "objects" VALUES('<http://stored.example/c>','0
<http://stored.example/b>');
INSERT INTO "objects" VALUES('_:f1b0','0
<http://stored.example/a>');
CREATE TABLE pairs (predicate TEXT, lines BLOB);
INSERT INTO "pairs" VALUES('0',X'7801B3C9282929B0D2D72F2EC92F4A4DD14BAD48CC2DC849D54FB4E3B2C12E93845306A827DE2ACD30C98074ADC940432BAC324A81862B192AC5C5C1EC2E2F2FD72B37D6CB2F4AD737323030D48FF0F5094ECE48CD4D54CECC2B494D4F2D42D257310A46436034044643603404865D0828C16A16A5E4C4B4C32B951CD28A0059E408BB');
INSERT INTO "pairs" VALUES('1',X'7801B3C9282929B0D2D72F2EC92F4A4DD14BAD48CC2DC849D54FB4E3523230548A8BB381CA979797EB951BEBE517A5EB1B191818EA47F8FA042767A4E6262A67E695A4A6A716D9010099021872');
INSERT INTO "pairs" VALUES('2',X'7801B3C9282929B0D2D72F2EC92F4A4DD14BAD48CC2DC849D54FB6E352725428C9C8CC4B570200DDD10BD9');
CREATE TABLE parts (number INTEGER PRIMARY KEY, predicates TEXT, links BLOB);
INSERT INTO "parts" VALUES(1,' 0 ',X'780133E05232548A8BB3C9282929B0D2D72F2F2FD72B37D6CB2F4AD737323030D48FF0F5094ECE48CD4D54CECC2B494D4F2DB2E332E052AA1805A321301A02A321301A02C32E049400CC40CF2B');
CREATE TABLE predicates (number TEXT PRIMARY KEY, term TEXT UNIQUE, uses INT) WITHOUT ROWID;
INSERT INTO "predicates" VALUES('0','<http://v.example/p>',6);
INSERT INTO "predicates" VALUES('1','<http://v.example/size>',1);
INSERT INTO "predicates" VALUES('2','<http://www.w3.org/2000/01/rdf-schema#label>',1);
CREATE TABLE subjects (term TEXT PRIMARY KEY, links) WITHOUT ROWID;
INSERT INTO "subjects" VALUES('<http://stored.example/a>','0
<http://stored.example/b>
0
_:f1b0
1
"01"^^<http://www.w3.org/2001/XMLSchema#integer>');
INSERT INTO "subjects" VALUES('<http://stored.example/b>','0
<http://stored.example/c>');
INSERT INTO "subjects" VALUES('<http://stored.example/c>','2
"A thing"');
INSERT INTO "subjects" VALUES('<x:hub>',1);
INSERT INTO "subjects" VALUES('_:f1b0','0
"café"@fr');
CREATE INDEX pairs_by_predicate ON pairs (predicate);
COMMIT;
PRAGMA user_version = 1;
