BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0005');
CREATE TABLE branches (
	project TEXT NOT NULL, 
	name TEXT NOT NULL, 
	"commit" TEXT NOT NULL, 
	PRIMARY KEY (project, name)
);
CREATE TABLE deleted_tags (
	project TEXT NOT NULL, 
	name TEXT NOT NULL, 
	"commit" TEXT NOT NULL, 
	PRIMARY KEY (project, name, "commit")
);
CREATE TABLE deliveries (
	id INTEGER NOT NULL, 
	repository TEXT NOT NULL, 
	pushes JSON NOT NULL, 
	received_at DOUBLE NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "deliveries" VALUES(1,'aa655a0f11b7fcc05671890087f0695a','[["24b5969c8f18789538c7ae3447bcc2f3", "refs/heads/main", "", "dev"]]',1.79786746645865368838e+09);
INSERT INTO "deliveries" VALUES(2,'aa655a0f11b7fcc05671890087f0695a','[["41445c1e372c8bab51e90b4ebb11ccef", "refs/tags/v1.2024.0", "59c16d0bdb2958df2da8535fdf6f458346cf6415", "dev"]]',1.7978674792515993118e+09);
INSERT INTO "deliveries" VALUES(3,'aa655a0f11b7fcc05671890087f0695a','[["7afc3682e630e80209d1b9029d5ff75d", "refs/heads/main", "", "dev"]]',1.79786748021679878241e+09);
CREATE TABLE events (
	id INTEGER NOT NULL, 
	at DOUBLE NOT NULL, 
	project TEXT NOT NULL, 
	action TEXT NOT NULL, 
	tag TEXT NOT NULL, 
	"commit" TEXT NOT NULL, 
	request BIGINT, 
	actor TEXT, 
	actor_name TEXT, 
	detail TEXT, 
	PRIMARY KEY (id)
);
INSERT INTO "events" VALUES(1,1.79786746627698755269e+09,'api','requested','v1.2025.1','4640510e14804455f7d63d064e6be38b79ea9f76',1,'U0REQUESTER','Requester','R&D <asked>');
INSERT INTO "events" VALUES(2,1.79786746631126403807e+09,'api','approved','v1.2025.1','4640510e14804455f7d63d064e6be38b79ea9f76',1,'U0APPROVER','Approver',NULL);
INSERT INTO "events" VALUES(3,1.79786746632167673118e+09,'api','approved','v1.2025.1','4640510e14804455f7d63d064e6be38b79ea9f76',1,'U0SECOND','Second',NULL);
INSERT INTO "events" VALUES(4,1.79786746641520762445e+09,'api','tagged','v1.2025.1','4640510e14804455f7d63d064e6be38b79ea9f76',1,NULL,NULL,NULL);
INSERT INTO "events" VALUES(5,1.79786746641644239424e+09,'api','tag-added','v1.2025.1','4640510e14804455f7d63d064e6be38b79ea9f76',1,NULL,NULL,NULL);
INSERT INTO "events" VALUES(6,1.79786746680314445494e+09,'api','pipeline-failed','v1.2025.1','4640510e14804455f7d63d064e6be38b79ea9f76',1,NULL,NULL,'Its pipeline failed: `workflow 1`.');
INSERT INTO "events" VALUES(7,1.7978674669093952179e+09,'api','requested','v1.2025.2','1657b628f4b0ae8a9ee51642d24f8d3f2770e0a7',2,'U0REQUESTER','Requester',NULL);
INSERT INTO "events" VALUES(8,1.79786746694147872927e+09,'api','rejected','v1.2025.2','1657b628f4b0ae8a9ee51642d24f8d3f2770e0a7',2,'U0APPROVER','Approver',NULL);
INSERT INTO "events" VALUES(9,1.79786746694882202148e+09,'api','explained','v1.2025.2','1657b628f4b0ae8a9ee51642d24f8d3f2770e0a7',2,'U0APPROVER','Approver','Not on a Friday');
INSERT INTO "events" VALUES(10,1.79786746832443594928e+09,'api','requested','v1.2025.3-rc.1','95cc057442f12295a956cd1dea06a3ff6b0a7bf6',3,'U0REQUESTER','Requester',NULL);
INSERT INTO "events" VALUES(11,1.7978674693255023956e+09,'api','reminded','v1.2025.3-rc.1','95cc057442f12295a956cd1dea06a3ff6b0a7bf6',3,NULL,NULL,NULL);
INSERT INTO "events" VALUES(12,1.79786747032588934899e+09,'api','expired','v1.2025.3-rc.1','95cc057442f12295a956cd1dea06a3ff6b0a7bf6',3,NULL,NULL,NULL);
INSERT INTO "events" VALUES(13,1.79786747046181607243e+09,'api','requested','v1.2025.5','a15d58e3c6186a0f2de1a00f6ae4655ba4e9b2f5',4,'U0REQUESTER','Requester',NULL);
INSERT INTO "events" VALUES(14,1.79786747222353935236e+09,'api','approved','v1.2025.5','a15d58e3c6186a0f2de1a00f6ae4655ba4e9b2f5',4,'U0APPROVER','Approver',NULL);
INSERT INTO "events" VALUES(15,1.79786747223941183087e+09,'api','approved','v1.2025.5','a15d58e3c6186a0f2de1a00f6ae4655ba4e9b2f5',4,'U0SECOND','Second',NULL);
INSERT INTO "events" VALUES(16,1.79786747227784967423e+09,'api','failed','v1.2025.5','a15d58e3c6186a0f2de1a00f6ae4655ba4e9b2f5',4,NULL,NULL,'These checks failed: `build`.');
INSERT INTO "events" VALUES(17,1.79786747329093956945e+09,'api','requested','v1.2025.6','469ff1ec239438f391084a971f808349f90b6353',5,'U0REQUESTER','Requester',NULL);
INSERT INTO "events" VALUES(18,1.79786747422649812702e+09,'api','approved','v1.2025.6','469ff1ec239438f391084a971f808349f90b6353',5,'U0APPROVER','Approver',NULL);
INSERT INTO "events" VALUES(19,1.79786747423284244532e+09,'api','approved','v1.2025.6','469ff1ec239438f391084a971f808349f90b6353',5,'U0SECOND','Second',NULL);
INSERT INTO "events" VALUES(20,1.79786747437405109405e+09,'api','requested','v1.2025.7','6551bedd7b1bbfd6d7544590b0e495b37261fb55',6,'U0REQUESTER','Requester',NULL);
INSERT INTO "events" VALUES(21,1.79786747529178977012e+09,'web','requested','web/v1.2026.0','6551bedd7b1bbfd6d7544590b0e495b37261fb55',7,'schedule','the schedule',NULL);
INSERT INTO "events" VALUES(22,1.79786747622255921362e+09,'web','frozen','','',NULL,'U0SECOND','Second','until 2026-12-23 15:37 UTC: The winter sale');
INSERT INTO "events" VALUES(23,1.79786747668982505804e+09,'web','requested','web/v1.2025.1','cb682ae062479123b3fca27212da2f033ace1c21',8,'U0REQUESTER','Requester',NULL);
INSERT INTO "events" VALUES(24,1.79786747821432590487e+09,'web','approved','web/v1.2025.1','cb682ae062479123b3fca27212da2f033ace1c21',8,'U0APPROVER','Approver',NULL);
INSERT INTO "events" VALUES(25,1.79786747822725129124e+09,'web','approved','web/v1.2025.1','cb682ae062479123b3fca27212da2f033ace1c21',8,'U0SECOND','Second',NULL);
INSERT INTO "events" VALUES(26,1.79786747826954030988e+09,'web','held','web/v1.2025.1','cb682ae062479123b3fca27212da2f033ace1c21',8,NULL,NULL,'Second has frozen releases: The winter sale');
INSERT INTO "events" VALUES(27,1.79786747930334329598e+09,'api','tag-added','v1.2024.0','59c16d0bdb2958df2da8535fdf6f458346cf6415',NULL,NULL,'dev','date-regressed');
INSERT INTO "events" VALUES(28,1.79786748028853702544e+09,'api','approved','v1.2025.7','6551bedd7b1bbfd6d7544590b0e495b37261fb55',6,'U0APPROVER','Approver',NULL);
INSERT INTO "events" VALUES(29,1.79786748029973769192e+09,'web','frozen','','',NULL,'U0APPROVER','Approver','until 2026-12-24 15:38 UTC: The sale goes on');
INSERT INTO "events" VALUES(30,1.79786748040735912322e+09,'api','requested','v1.2025.8','59c16d0bdb2958df2da8535fdf6f458346cf6415',9,'U0REQUESTER','Requester',NULL);
INSERT INTO "events" VALUES(31,1.79786748044467067711e+09,'api','cancelled','v1.2025.8','59c16d0bdb2958df2da8535fdf6f458346cf6415',9,'U0REQUESTER','Requester','Asked twice');
CREATE TABLE freezes (
	project TEXT NOT NULL, 
	"key" TEXT NOT NULL, 
	owner JSON NOT NULL, 
	reason TEXT NOT NULL, 
	starts_at DOUBLE NOT NULL, 
	ends_at DOUBLE NOT NULL, 
	is_over BOOLEAN NOT NULL, 
	PRIMARY KEY (project)
);
INSERT INTO "freezes" VALUES('web','6aaaf546a323c2392bb997e9d5dbe747','{"id": "U0APPROVER", "name": "Approver"}','The sale goes on',1.79786748029717040062e+09,1.79812668029717040059e+09,0);
CREATE TABLE holds (
	name TEXT NOT NULL, 
	until DOUBLE NOT NULL, 
	PRIMARY KEY (name)
);
INSERT INTO "holds" VALUES('C0RELEASES',1.7978674851908857822e+09);
CREATE TABLE late_hints (
	id INTEGER NOT NULL, 
	repository TEXT NOT NULL, 
	PRIMARY KEY (id)
);
CREATE TABLE outbox (
	id INTEGER NOT NULL, 
	lane TEXT NOT NULL, 
	project TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	payload JSON NOT NULL, 
	state TEXT NOT NULL, 
	attempts INTEGER NOT NULL, 
	not_before DOUBLE NOT NULL, 
	error TEXT, 
	blocked BOOLEAN NOT NULL, 
	created_at DOUBLE NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "outbox" VALUES(1,'C0RELEASES','api','summary','{"tags": 1, "latest": "v1.2025.0", "next": "v1.2026.0", "problems": 0, "findings": [], "advice": []}','sent',0,0.0,NULL,0,1.79786746597649788863e+09);
INSERT INTO "outbox" VALUES(2,'C0RELEASES','web','summary','{"tags": 1, "latest": "web/v1.2025.0", "next": "web/v1.2026.0", "problems": 0, "findings": [], "advice": []}','sent',0,0.0,NULL,0,1.79786746599163913722e+09);
INSERT INTO "outbox" VALUES(3,'C0RELEASES','api','card','{"key": "3eb65bed6e6f7625f13664b43d281b76"}','sent',0,0.0,NULL,0,1.7978674662777211666e+09);
INSERT INTO "outbox" VALUES(4,'C0RELEASES','api','card','{"key": "3eb65bed6e6f7625f13664b43d281b76"}','sent',0,0.0,NULL,0,1.79786746629260563851e+09);
INSERT INTO "outbox" VALUES(5,'C0RELEASES','api','card','{"key": "3eb65bed6e6f7625f13664b43d281b76"}','sent',0,0.0,NULL,0,1.79786746631139039993e+09);
INSERT INTO "outbox" VALUES(6,'C0RELEASES','api','card','{"key": "3eb65bed6e6f7625f13664b43d281b76"}','sent',0,0.0,NULL,0,1.79786746632182455061e+09);
INSERT INTO "outbox" VALUES(7,'C0RELEASES','api','card','{"key": "3eb65bed6e6f7625f13664b43d281b76"}','sent',0,0.0,NULL,0,1.79786746641534185414e+09);
INSERT INTO "outbox" VALUES(8,'C0RELEASES','api','reply','{"key": "3eb65bed6e6f7625f13664b43d281b76", "action": "tagged", "actor": null, "detail": ""}','sent',0,0.0,NULL,0,1.79786746641547751429e+09);
INSERT INTO "outbox" VALUES(9,'C0RELEASES','api','card','{"key": "3eb65bed6e6f7625f13664b43d281b76"}','sent',0,0.0,NULL,0,1.797867466803273201e+09);
INSERT INTO "outbox" VALUES(10,'C0RELEASES','api','reply','{"key": "3eb65bed6e6f7625f13664b43d281b76", "action": "pipeline-failed", "actor": null, "detail": "Its pipeline failed: `workflow 1`."}','sent',0,0.0,NULL,0,1.79786746680341386799e+09);
INSERT INTO "outbox" VALUES(11,'C0RELEASES','api','card','{"key": "895374d59e6ea547e37ccb185d577ded"}','sent',0,0.0,NULL,0,1.79786746690948867795e+09);
INSERT INTO "outbox" VALUES(12,'C0RELEASES','api','card','{"key": "895374d59e6ea547e37ccb185d577ded"}','sent',0,0.0,NULL,0,1.79786746691947484011e+09);
INSERT INTO "outbox" VALUES(13,'C0RELEASES','api','card','{"key": "895374d59e6ea547e37ccb185d577ded"}','sent',0,0.0,NULL,0,1.79786746694156885145e+09);
INSERT INTO "outbox" VALUES(14,'C0RELEASES','api','reply','{"key": "895374d59e6ea547e37ccb185d577ded", "action": "rejected", "actor": "U0APPROVER", "detail": ""}','sent',0,0.0,NULL,0,1.79786746694165325169e+09);
INSERT INTO "outbox" VALUES(15,'C0RELEASES','api','card','{"key": "895374d59e6ea547e37ccb185d577ded"}','sent',0,0.0,NULL,0,1.7978674669489042759e+09);
INSERT INTO "outbox" VALUES(16,'C0RELEASES','api','reply','{"key": "895374d59e6ea547e37ccb185d577ded", "action": "explained", "actor": "U0APPROVER", "detail": "Not on a Friday"}','sent',0,0.0,NULL,0,1.79786746694898915289e+09);
INSERT INTO "outbox" VALUES(17,'C0RELEASES','api','card','{"key": "9b0fc1d11435ac6231c29d8f8dceef10"}','sent',0,0.0,NULL,0,1.79786746832455253605e+09);
INSERT INTO "outbox" VALUES(18,'C0RELEASES','api','card','{"key": "9b0fc1d11435ac6231c29d8f8dceef10"}','sent',0,0.0,NULL,0,1.79786746833323907851e+09);
INSERT INTO "outbox" VALUES(19,'C0RELEASES','api','reply','{"key": "9b0fc1d11435ac6231c29d8f8dceef10", "action": "reminded", "actor": null, "detail": ""}','sent',0,0.0,NULL,0,1.79786746932564449308e+09);
INSERT INTO "outbox" VALUES(20,'C0RELEASES','api','card','{"key": "9b0fc1d11435ac6231c29d8f8dceef10"}','sent',0,0.0,NULL,0,1.79786747032603120809e+09);
INSERT INTO "outbox" VALUES(21,'C0RELEASES','api','reply','{"key": "9b0fc1d11435ac6231c29d8f8dceef10", "action": "expired", "actor": null, "detail": ""}','sent',0,0.0,NULL,0,1.79786747032616829869e+09);
INSERT INTO "outbox" VALUES(22,'C0RELEASES','api','card','{"key": "c91a712458eb1576686cf4c6fcc95ea3"}','sent',0,0.0,NULL,0,1.79786747046192526815e+09);
INSERT INTO "outbox" VALUES(23,'C0RELEASES','api','card','{"key": "c91a712458eb1576686cf4c6fcc95ea3"}','sent',0,0.0,NULL,0,1.79786747047000169757e+09);
INSERT INTO "outbox" VALUES(24,'C0RELEASES','api','card','{"key": "c91a712458eb1576686cf4c6fcc95ea3"}','sent',0,0.0,NULL,0,1.79786747222386384011e+09);
INSERT INTO "outbox" VALUES(25,'C0RELEASES','api','card','{"key": "c91a712458eb1576686cf4c6fcc95ea3"}','sent',0,0.0,NULL,0,1.79786747223954772954e+09);
INSERT INTO "outbox" VALUES(26,'C0RELEASES','api','card','{"key": "c91a712458eb1576686cf4c6fcc95ea3"}','sent',0,0.0,NULL,0,1.79786747227802276615e+09);
INSERT INTO "outbox" VALUES(27,'C0RELEASES','api','reply','{"key": "c91a712458eb1576686cf4c6fcc95ea3", "action": "failed", "actor": null, "detail": "These checks failed: `build`."}','sent',0,0.0,NULL,0,1.79786747227817964552e+09);
INSERT INTO "outbox" VALUES(28,'C0RELEASES','api','card','{"key": "383d315253514710d49ed12103992375"}','sent',0,0.0,NULL,0,1.79786747329103255266e+09);
INSERT INTO "outbox" VALUES(29,'C0RELEASES','api','card','{"key": "383d315253514710d49ed12103992375"}','sent',0,0.0,NULL,0,1.7978674732994279861e+09);
INSERT INTO "outbox" VALUES(30,'C0RELEASES','api','card','{"key": "383d315253514710d49ed12103992375"}','sent',0,0.0,NULL,0,1.79786747422661638256e+09);
INSERT INTO "outbox" VALUES(31,'C0RELEASES','api','card','{"key": "383d315253514710d49ed12103992375"}','sent',0,0.0,NULL,0,1.79786747423292541511e+09);
INSERT INTO "outbox" VALUES(32,'C0RELEASES','api','card','{"key": "383d315253514710d49ed12103992375"}','sent',0,0.0,NULL,0,1.79786747425870800012e+09);
INSERT INTO "outbox" VALUES(33,'C0RELEASES','api','card','{"key": "24168d5bff6674a8777ad52fe59bd616"}','sent',0,0.0,NULL,0,1.79786747437416028977e+09);
INSERT INTO "outbox" VALUES(34,'C0RELEASES','api','card','{"key": "24168d5bff6674a8777ad52fe59bd616"}','sent',0,0.0,NULL,0,1.79786747438483905789e+09);
INSERT INTO "outbox" VALUES(35,'C0RELEASES','web','card','{"key": "c5650c6022f71b3cb088cdbc98644969"}','sent',0,0.0,NULL,0,1.79786747529239320756e+09);
INSERT INTO "outbox" VALUES(36,'C0RELEASES','web','card','{"key": "c5650c6022f71b3cb088cdbc98644969"}','sent',0,0.0,NULL,0,1.7978674753050878048e+09);
INSERT INTO "outbox" VALUES(37,'C0RELEASES','web','freeze','{"projects": ["web"], "actor": "U0SECOND", "reason": "The winter sale", "until": 1798040276.219164}','sent',0,0.0,NULL,0,1.79786747622270798689e+09);
INSERT INTO "outbox" VALUES(38,'C0RELEASES','web','card','{"key": "c5650c6022f71b3cb088cdbc98644969"}','sent',0,0.0,NULL,0,1.7978674762244524956e+09);
INSERT INTO "outbox" VALUES(39,'C0RELEASES','web','card','{"key": "36f344eda5a56b308b800332fa91b6cf"}','sent',0,0.0,NULL,0,1.79786747668997621534e+09);
INSERT INTO "outbox" VALUES(40,'C0RELEASES','web','card','{"key": "36f344eda5a56b308b800332fa91b6cf"}','sent',0,0.0,NULL,0,1.79786747670079207414e+09);
INSERT INTO "outbox" VALUES(41,'C0RELEASES','web','card','{"key": "36f344eda5a56b308b800332fa91b6cf"}','sent',0,0.0,NULL,0,1.79786747821445131302e+09);
INSERT INTO "outbox" VALUES(42,'C0RELEASES','web','card','{"key": "36f344eda5a56b308b800332fa91b6cf"}','sent',0,0.0,NULL,0,1.79786747822737598421e+09);
INSERT INTO "outbox" VALUES(43,'C0RELEASES','web','card','{"key": "36f344eda5a56b308b800332fa91b6cf"}','sent',0,0.0,NULL,0,1.79786747826965641978e+09);
INSERT INTO "outbox" VALUES(44,'C0RELEASES','web','reply','{"key": "36f344eda5a56b308b800332fa91b6cf", "action": "held", "actor": null, "detail": "Second has frozen releases: The winter sale"}','sent',0,0.0,NULL,0,1797867478.26978);
INSERT INTO "outbox" VALUES(45,'C0RELEASES','api','tag','{"change": "added", "tag": "v1.2024.0", "commit": "59c16d0bdb2958df2da8535fdf6f458346cf6415", "findings": [{"tag": "v1.2024.0", "code": "date-regressed", "severity": "error", "message": "`2024` ends before the date of `v1.2025.1` begins.", "fix": "Tag `v1.2026.0` instead.", "suggested": ["v1.2026.0"]}], "pusher": "dev", "approvers": [], "previous": null, "offers": ["v1.2026.0"]}','sent',0,0.0,NULL,0,1.79786747930525231363e+09);
INSERT INTO "outbox" VALUES(46,'C0RELEASES','api','card','{"key": "24168d5bff6674a8777ad52fe59bd616"}','pending',3,1.79786748394352650644e+09,'not_in_channel',1,1.79786748028866648677e+09);
INSERT INTO "outbox" VALUES(47,'C0RELEASES','web','freeze','{"projects": ["web"], "actor": "U0APPROVER", "reason": "The sale goes on", "until": 1798126680.2971704}','pending',0,0.0,NULL,0,1.79786748029992103571e+09);
INSERT INTO "outbox" VALUES(48,'C0RELEASES','web','card','{"key": "c5650c6022f71b3cb088cdbc98644969"}','pending',0,0.0,NULL,0,1.79786748030175209042e+09);
INSERT INTO "outbox" VALUES(49,'C0RELEASES','web','card','{"key": "36f344eda5a56b308b800332fa91b6cf"}','pending',0,0.0,NULL,0,1.79786748030190086369e+09);
INSERT INTO "outbox" VALUES(50,'C0RELEASES','api','card','{"key": "81e3841586f6fba71abb7bab3babbfa7"}','pending',0,0.0,NULL,0,1.79786748040753793708e+09);
INSERT INTO "outbox" VALUES(51,'C0RELEASES','api','card','{"key": "81e3841586f6fba71abb7bab3babbfa7"}','pending',0,0.0,NULL,0,1.79786748042143630981e+09);
INSERT INTO "outbox" VALUES(52,'C0RELEASES','api','card','{"key": "81e3841586f6fba71abb7bab3babbfa7"}','pending',0,0.0,NULL,0,1.79786748044480323787e+09);
INSERT INTO "outbox" VALUES(53,'C0RELEASES','api','reply','{"key": "81e3841586f6fba71abb7bab3babbfa7", "action": "cancelled", "actor": "U0REQUESTER", "detail": "Asked twice"}','pending',0,0.0,NULL,0,1.79786748044493031504e+09);
CREATE TABLE projects (
	name TEXT NOT NULL, 
	fingerprint TEXT NOT NULL, 
	revision BIGINT NOT NULL, 
	rebuilt BIGINT NOT NULL, 
	branch TEXT NOT NULL, 
	head TEXT NOT NULL, 
	facts JSON NOT NULL, 
	saved_at DOUBLE NOT NULL, 
	PRIMARY KEY (name)
);
INSERT INTO "projects" VALUES('api','["aa655a0f11b7fcc05671890087f0695a", "scalver", null, null, []]',10,1,'main','59c16d0bdb2958df2da8535fdf6f458346cf6415','{"gap 4640510e14804455f7d63d064e6be38b79ea9f76": {"added": 7, "breaking": null, "lacking": 0, "missing": [], "unknown": false}}',1.79786747929548716543e+09);
INSERT INTO "projects" VALUES('web','["aa655a0f11b7fcc05671890087f0695a", "scalver", null, "web/v", []]',9,1,'main','59c16d0bdb2958df2da8535fdf6f458346cf6415','{"gap bc3eb4ad26b239ba8f8d41cc59853b33606ebbf4": {"added": 9, "breaking": null, "lacking": 0, "missing": [], "unknown": false}}',1.79786747931281232831e+09);
CREATE TABLE replicas (
	name TEXT NOT NULL, 
	digest TEXT NOT NULL, 
	generation BIGINT NOT NULL, 
	rules JSON NOT NULL, 
	gone BOOLEAN NOT NULL, 
	seen_at DOUBLE NOT NULL, 
	PRIMARY KEY (name)
);
CREATE TABLE repositories (
	"key" TEXT NOT NULL, 
	hints BIGINT NOT NULL, 
	served BIGINT NOT NULL, 
	due_at DOUBLE NOT NULL, 
	synced_at DOUBLE, 
	failures INTEGER NOT NULL, 
	error TEXT, 
	forge TEXT, 
	web_url TEXT, enrolments BIGINT DEFAULT '0' NOT NULL, 
	PRIMARY KEY ("key")
);
INSERT INTO "repositories" VALUES('aa655a0f11b7fcc05671890087f0695a',19,19,1797867490.38425,1.79786748035575556759e+09,0,NULL,'github',NULL,3);
CREATE TABLE requests (
	id INTEGER NOT NULL, 
	"key" TEXT NOT NULL, 
	project TEXT NOT NULL, 
	channel TEXT NOT NULL, 
	tag TEXT NOT NULL, 
	"commit" TEXT NOT NULL, 
	branch TEXT NOT NULL, 
	command TEXT NOT NULL, 
	reason TEXT NOT NULL, 
	previous TEXT, 
	changes JSON NOT NULL, 
	change_count INTEGER NOT NULL, 
	requester JSON NOT NULL, 
	needed INTEGER NOT NULL, 
	created_at DOUBLE NOT NULL, 
	expires_at DOUBLE NOT NULL, 
	state TEXT NOT NULL, 
	approvals JSON NOT NULL, 
	detail TEXT NOT NULL, 
	closed_by TEXT, 
	attempt INTEGER NOT NULL, 
	tag_object TEXT, 
	tag_ids JSON NOT NULL, 
	message_ts TEXT, repository TEXT DEFAULT '' NOT NULL, roll_call JSON, restored BOOLEAN DEFAULT 0 NOT NULL, warnings JSON DEFAULT '[]' NOT NULL, note TEXT DEFAULT '' NOT NULL, files_changed INTEGER, remind_at DOUBLE, approvers JSON DEFAULT '[]' NOT NULL, override TEXT, ci JSON, ci_since DOUBLE, ci_due_at DOUBLE, 
	PRIMARY KEY (id), 
	UNIQUE ("key")
);
INSERT INTO "requests" VALUES(1,'3eb65bed6e6f7625f13664b43d281b76','api','C0RELEASES','v1.2025.1','4640510e14804455f7d63d064e6be38b79ea9f76','main','release api note "R&amp;D &lt;asked&gt;"','','v1.2025.0','[{"commit": "d4b43e5c75b79c5c1ff8b48af1ab687bf63ee3ce", "subject": "feat: export orders", "breaking": false, "number": null, "author": "dev"}, {"commit": "4640510e14804455f7d63d064e6be38b79ea9f76", "subject": "fix: before v1.2025.1", "breaking": false, "number": null, "author": "dev"}, {"commit": "bc3eb4ad26b239ba8f8d41cc59853b33606ebbf4", "subject": "fix: before web/v1.2025.0", "breaking": false, "number": null, "author": "dev"}]',3,'{"id": "U0REQUESTER", "name": "Requester"}',2,1.79786746626867556574e+09,1.79795386626867556567e+09,'tagged','[{"id": "U0APPROVER", "name": "Approver"}, {"id": "U0SECOND", "name": "Second"}]','Its pipeline failed: `workflow 1`.',NULL,0,'object 4640510e14804455f7d63d064e6be38b79ea9f76
type commit
tag v1.2025.1
tagger scalver-bot <scalver-bot@localhost> 1797867466 +0000

Release v1.2025.1

Note: R&D <asked>

Changes since v1.2025.0:

Features:

- feat: export orders (d4b43e5) by dev

Fixes:

- fix: before v1.2025.1 (4640510) by dev
- fix: before web/v1.2025.0 (bc3eb4a) by dev

Requested-by: Requester (Slack U0REQUESTER)
Approved-by: Approver (Slack U0APPROVER)
Approved-by: Second (Slack U0SECOND)
','["a1e3d52529354c8e9f83403e330c92a74e980cfa"]','1797867466.294371','aa655a0f11b7fcc05671890087f0695a','{"at": 1797867466.3173544, "approvers": ["U0APPROVER", "U0SECOND"], "objections": {"U0APPROVER": null, "U0SECOND": null}}',0,'[]','R&D <asked>',0,NULL,'["U0APPROVER", "U0SECOND"]',NULL,'{"progress": "failed", "text": "Its pipeline failed: `workflow 1`.", "url": "https://github.test/runs/1"}',1.79786746641440987586e+09,1.79786778077457714076e+09);
INSERT INTO "requests" VALUES(2,'895374d59e6ea547e37ccb185d577ded','api','C0RELEASES','v1.2025.2','1657b628f4b0ae8a9ee51642d24f8d3f2770e0a7','main','release api','','v1.2025.1','[{"commit": "1657b628f4b0ae8a9ee51642d24f8d3f2770e0a7", "subject": "fix: before v1.2025.2", "breaking": false, "number": null, "author": "dev"}]',1,'{"id": "U0REQUESTER", "name": "Requester"}',2,1.79786746690476560597e+09,1.7979538669047656059e+09,'rejected','[]','Not on a Friday','U0APPROVER',0,NULL,'[]','1797867466.922401','aa655a0f11b7fcc05671890087f0695a',NULL,0,'[]','',0,1.79791066690476560594e+09,'["U0APPROVER", "U0SECOND"]',NULL,NULL,NULL,NULL);
INSERT INTO "requests" VALUES(3,'9b0fc1d11435ac6231c29d8f8dceef10','api','C0RELEASES','v1.2025.3-rc.1','95cc057442f12295a956cd1dea06a3ff6b0a7bf6','main','release api','PATCH is 3 where 2 was next.','v1.2025.1','[{"commit": "95cc057442f12295a956cd1dea06a3ff6b0a7bf6", "subject": "fix: before v1.2025.3-rc.1", "breaking": false, "number": null, "author": "dev"}, {"commit": "1657b628f4b0ae8a9ee51642d24f8d3f2770e0a7", "subject": "fix: before v1.2025.2", "breaking": false, "number": null, "author": "dev"}]',2,'{"id": "U0REQUESTER", "name": "Requester"}',2,1.79786746831915211679e+09,1.79786747031915211678e+09,'expired','[]','',NULL,0,NULL,'[]','1797867469.198803','aa655a0f11b7fcc05671890087f0695a',NULL,0,'[]','',0,NULL,'["U0APPROVER", "U0SECOND"]',NULL,NULL,NULL,NULL);
INSERT INTO "requests" VALUES(4,'c91a712458eb1576686cf4c6fcc95ea3','api','C0RELEASES','v1.2025.5','a15d58e3c6186a0f2de1a00f6ae4655ba4e9b2f5','main','release api','PATCH is 5 where 2 was next.','v1.2025.1','[{"commit": "a15d58e3c6186a0f2de1a00f6ae4655ba4e9b2f5", "subject": "fix: before v1.2025.5", "breaking": false, "number": null, "author": "dev"}, {"commit": "95cc057442f12295a956cd1dea06a3ff6b0a7bf6", "subject": "fix: before v1.2025.3-rc.1", "breaking": false, "number": null, "author": "dev"}, {"commit": "1657b628f4b0ae8a9ee51642d24f8d3f2770e0a7", "subject": "fix: before v1.2025.2", "breaking": false, "number": null, "author": "dev"}]',3,'{"id": "U0REQUESTER", "name": "Requester"}',2,1.79786747045784711836e+09,1.79795387045784711838e+09,'failed','[{"id": "U0APPROVER", "name": "Approver"}, {"id": "U0SECOND", "name": "Second"}]','These checks failed: `build`.',NULL,0,NULL,'[]','1797867472.199523','aa655a0f11b7fcc05671890087f0695a','{"at": 1797867472.2332385, "approvers": ["U0APPROVER", "U0SECOND"], "objections": {"U0APPROVER": null, "U0SECOND": null}}',0,'[]','',0,NULL,'["U0APPROVER", "U0SECOND"]',NULL,NULL,NULL,NULL);
INSERT INTO "requests" VALUES(5,'383d315253514710d49ed12103992375','api','C0RELEASES','v1.2025.6','469ff1ec239438f391084a971f808349f90b6353','main','release api','PATCH is 6 where 2 was next.','v1.2025.1','[{"commit": "469ff1ec239438f391084a971f808349f90b6353", "subject": "fix: before v1.2025.6", "breaking": false, "number": null, "author": "dev"}, {"commit": "a15d58e3c6186a0f2de1a00f6ae4655ba4e9b2f5", "subject": "fix: before v1.2025.5", "breaking": false, "number": null, "author": "dev"}, {"commit": "95cc057442f12295a956cd1dea06a3ff6b0a7bf6", "subject": "fix: before v1.2025.3-rc.1", "breaking": false, "number": null, "author": "dev"}, {"commit": "1657b628f4b0ae8a9ee51642d24f8d3f2770e0a7", "subject": "fix: before v1.2025.2", "breaking": false, "number": null, "author": "dev"}]',4,'{"id": "U0REQUESTER", "name": "Requester"}',2,1.7978674732870886326e+09,1.79795387328708863253e+09,'approved','[{"id": "U0APPROVER", "name": "Approver"}, {"id": "U0SECOND", "name": "Second"}]','Waiting for `build`.',NULL,0,NULL,'[]','1797867474.200198','aa655a0f11b7fcc05671890087f0695a','{"at": 1797867474.230497, "approvers": ["U0APPROVER", "U0SECOND"], "objections": {"U0APPROVER": null, "U0SECOND": null}}',0,'[]','',0,NULL,'["U0APPROVER", "U0SECOND"]',NULL,NULL,NULL,NULL);
INSERT INTO "requests" VALUES(6,'24168d5bff6674a8777ad52fe59bd616','api','C0RELEASES','v1.2025.7','6551bedd7b1bbfd6d7544590b0e495b37261fb55','main','release api','PATCH is 7 where 2 was next.','v1.2025.1','[{"commit": "6551bedd7b1bbfd6d7544590b0e495b37261fb55", "subject": "fix: before v1.2025.7", "breaking": false, "number": null, "author": "dev"}, {"commit": "469ff1ec239438f391084a971f808349f90b6353", "subject": "fix: before v1.2025.6", "breaking": false, "number": null, "author": "dev"}, {"commit": "a15d58e3c6186a0f2de1a00f6ae4655ba4e9b2f5", "subject": "fix: before v1.2025.5", "breaking": false, "number": null, "author": "dev"}, {"commit": "95cc057442f12295a956cd1dea06a3ff6b0a7bf6", "subject": "fix: before v1.2025.3-rc.1", "breaking": false, "number": null, "author": "dev"}, {"commit": "1657b628f4b0ae8a9ee51642d24f8d3f2770e0a7", "subject": "fix: before v1.2025.2", "breaking": false, "number": null, "author": "dev"}]',5,'{"id": "U0REQUESTER", "name": "Requester"}',2,1.79786747436912369723e+09,1.79795387436912369729e+09,'pending','[{"id": "U0APPROVER", "name": "Approver"}]','',NULL,0,NULL,'[]','1797867475.201046','aa655a0f11b7fcc05671890087f0695a','{"at": 1797867480.2853801, "approvers": ["U0APPROVER", "U0SECOND"], "objections": {}}',0,'[]','',0,1.79791067436912369728e+09,'["U0APPROVER", "U0SECOND"]',NULL,'{"progress": "passed", "text": "1 check passed.", "url": null}',NULL,1.7978677807845978737e+09);
INSERT INTO "requests" VALUES(7,'c5650c6022f71b3cb088cdbc98644969','web','C0RELEASES','web/v1.2026.0','6551bedd7b1bbfd6d7544590b0e495b37261fb55','main','release web','Line 1 is yearly, and `2026` is a new DATE after `web/v1.2025.0`.','web/v1.2025.0','[{"commit": "d4b43e5c75b79c5c1ff8b48af1ab687bf63ee3ce", "subject": "feat: export orders", "breaking": false, "number": null, "author": "dev"}, {"commit": "6551bedd7b1bbfd6d7544590b0e495b37261fb55", "subject": "fix: before v1.2025.7", "breaking": false, "number": null, "author": "dev"}, {"commit": "469ff1ec239438f391084a971f808349f90b6353", "subject": "fix: before v1.2025.6", "breaking": false, "number": null, "author": "dev"}, {"commit": "a15d58e3c6186a0f2de1a00f6ae4655ba4e9b2f5", "subject": "fix: before v1.2025.5", "breaking": false, "number": null, "author": "dev"}, {"commit": "95cc057442f12295a956cd1dea06a3ff6b0a7bf6", "subject": "fix: before v1.2025.3-rc.1", "breaking": false, "number": null, "author": "dev"}, {"commit": "1657b628f4b0ae8a9ee51642d24f8d3f2770e0a7", "subject": "fix: before v1.2025.2", "breaking": false, "number": null, "author": "dev"}, {"commit": "4640510e14804455f7d63d064e6be38b79ea9f76", "subject": "fix: before v1.2025.1", "breaking": false, "number": null, "author": "dev"}]',7,'{"id": "schedule", "name": "the schedule"}',2,1797867475.2825,1797953875.2825,'pending','[]','',NULL,0,NULL,'[]','1797867476.200943','aa655a0f11b7fcc05671890087f0695a',NULL,0,'[]','',0,1797910675.2825,'["U0APPROVER", "U0SECOND"]',NULL,'{"progress": "passed", "text": "1 check passed.", "url": null}',NULL,1.79786778078743362425e+09);
INSERT INTO "requests" VALUES(8,'36f344eda5a56b308b800332fa91b6cf','web','C0RELEASES','web/v1.2025.1','cb682ae062479123b3fca27212da2f033ace1c21','main','release web','','web/v1.2025.0','[{"commit": "d4b43e5c75b79c5c1ff8b48af1ab687bf63ee3ce", "subject": "feat: export orders", "breaking": false, "number": null, "author": "dev"}, {"commit": "cb682ae062479123b3fca27212da2f033ace1c21", "subject": "fix: before web/v1.2025.1", "breaking": false, "number": null, "author": "dev"}, {"commit": "6551bedd7b1bbfd6d7544590b0e495b37261fb55", "subject": "fix: before v1.2025.7", "breaking": false, "number": null, "author": "dev"}, {"commit": "469ff1ec239438f391084a971f808349f90b6353", "subject": "fix: before v1.2025.6", "breaking": false, "number": null, "author": "dev"}, {"commit": "a15d58e3c6186a0f2de1a00f6ae4655ba4e9b2f5", "subject": "fix: before v1.2025.5", "breaking": false, "number": null, "author": "dev"}, {"commit": "95cc057442f12295a956cd1dea06a3ff6b0a7bf6", "subject": "fix: before v1.2025.3-rc.1", "breaking": false, "number": null, "author": "dev"}, {"commit": "1657b628f4b0ae8a9ee51642d24f8d3f2770e0a7", "subject": "fix: before v1.2025.2", "breaking": false, "number": null, "author": "dev"}, {"commit": "4640510e14804455f7d63d064e6be38b79ea9f76", "subject": "fix: before v1.2025.1", "breaking": false, "number": null, "author": "dev"}]',8,'{"id": "U0REQUESTER", "name": "Requester"}',2,1.79786747668307948116e+09,1.79795387668307948109e+09,'held','[{"id": "U0APPROVER", "name": "Approver"}, {"id": "U0SECOND", "name": "Second"}]','Second has frozen releases: The winter sale',NULL,0,NULL,'[]','1797867478.198347','aa655a0f11b7fcc05671890087f0695a','{"at": 1797867478.219369, "approvers": ["U0APPROVER", "U0SECOND"], "objections": {"U0APPROVER": null, "U0SECOND": null}}',0,'[]','',0,NULL,'["U0APPROVER", "U0SECOND"]',NULL,NULL,NULL,NULL);
INSERT INTO "requests" VALUES(9,'81e3841586f6fba71abb7bab3babbfa7','api','C0RELEASES','v1.2025.8','59c16d0bdb2958df2da8535fdf6f458346cf6415','main','release api','PATCH is 8 where 2 was next. This commit is `v1.2024.0` already.','v1.2025.1','[{"commit": "59c16d0bdb2958df2da8535fdf6f458346cf6415", "subject": "fix: before v1.2024.0", "breaking": false, "number": null, "author": "dev"}, {"commit": "cb682ae062479123b3fca27212da2f033ace1c21", "subject": "fix: before web/v1.2025.1", "breaking": false, "number": null, "author": "dev"}, {"commit": "6551bedd7b1bbfd6d7544590b0e495b37261fb55", "subject": "fix: before v1.2025.7", "breaking": false, "number": null, "author": "dev"}, {"commit": "469ff1ec239438f391084a971f808349f90b6353", "subject": "fix: before v1.2025.6", "breaking": false, "number": null, "author": "dev"}, {"commit": "a15d58e3c6186a0f2de1a00f6ae4655ba4e9b2f5", "subject": "fix: before v1.2025.5", "breaking": false, "number": null, "author": "dev"}, {"commit": "95cc057442f12295a956cd1dea06a3ff6b0a7bf6", "subject": "fix: before v1.2025.3-rc.1", "breaking": false, "number": null, "author": "dev"}, {"commit": "1657b628f4b0ae8a9ee51642d24f8d3f2770e0a7", "subject": "fix: before v1.2025.2", "breaking": false, "number": null, "author": "dev"}]',7,'{"id": "U0REQUESTER", "name": "Requester"}',2,1.79786748040029239655e+09,1.79795388040029239648e+09,'cancelled','[]','Asked twice','U0REQUESTER',0,NULL,'[]',NULL,'aa655a0f11b7fcc05671890087f0695a',NULL,0,'[]','',0,1.79791068040029239655e+09,'["U0APPROVER", "U0SECOND"]',NULL,NULL,NULL,NULL);
CREATE TABLE schedules (
	project TEXT NOT NULL, 
	wording TEXT NOT NULL, 
	next_at DOUBLE NOT NULL, 
	PRIMARY KEY (project)
);
INSERT INTO "schedules" VALUES('web','0 10 * * tue None',1797933600.0);
CREATE TABLE tags (
	project TEXT NOT NULL, 
	name TEXT NOT NULL, 
	"commit" TEXT NOT NULL, 
	created BIGINT NOT NULL, 
	object TEXT NOT NULL, 
	revision BIGINT NOT NULL, 
	position INTEGER NOT NULL, 
	findings JSON, 
	PRIMARY KEY (project, name)
);
INSERT INTO "tags" VALUES('api','v1.2025.0','31e10bff3ac1c2e6de33884e492f50f79cdd52dc',1700000003,'31e10bff3ac1c2e6de33884e492f50f79cdd52dc',1,0,NULL);
INSERT INTO "tags" VALUES('web','web/v1.2025.0','bc3eb4ad26b239ba8f8d41cc59853b33606ebbf4',1700000006,'bc3eb4ad26b239ba8f8d41cc59853b33606ebbf4',1,0,NULL);
INSERT INTO "tags" VALUES('api','v1.2025.1','4640510e14804455f7d63d064e6be38b79ea9f76',1797867466,'a1e3d52529354c8e9f83403e330c92a74e980cfa',3,0,NULL);
INSERT INTO "tags" VALUES('api','v1.2024.0','59c16d0bdb2958df2da8535fdf6f458346cf6415',1700000035,'59c16d0bdb2958df2da8535fdf6f458346cf6415',10,0,'[{"tag": "v1.2024.0", "code": "date-regressed", "severity": "error", "message": "`2024` ends before the date of `v1.2025.1` begins.", "fix": "Tag `v1.2026.0` instead.", "suggested": ["v1.2026.0"]}]');
CREATE TABLE version_warnings (
	project TEXT NOT NULL, 
	branch TEXT NOT NULL, 
	version TEXT NOT NULL, 
	PRIMARY KEY (project, branch, version)
);
CREATE TABLE warned_tags (
	project TEXT NOT NULL, 
	name TEXT NOT NULL, 
	"commit" TEXT NOT NULL, 
	notice JSON, 
	channel TEXT, 
	message_ts TEXT, 
	settled TEXT, 
	PRIMARY KEY (project, name, "commit")
);
INSERT INTO "warned_tags" VALUES('api','v1.2024.0','59c16d0bdb2958df2da8535fdf6f458346cf6415','{"change": "added", "tag": "v1.2024.0", "commit": "59c16d0bdb2958df2da8535fdf6f458346cf6415", "findings": [{"tag": "v1.2024.0", "code": "date-regressed", "severity": "error", "message": "`2024` ends before the date of `v1.2025.1` begins.", "fix": "Tag `v1.2026.0` instead.", "suggested": ["v1.2026.0"]}], "pusher": "dev", "approvers": [], "previous": null, "offers": ["v1.2026.0"]}','C0RELEASES','1797867480.195789',NULL);
CREATE INDEX deliveries_by_time ON deliveries (repository, received_at);
CREATE INDEX outbox_by_lane ON outbox (state, lane, id);
CREATE INDEX requests_by_state ON requests (state, project);
CREATE INDEX requests_by_tag ON requests (project, tag);
CREATE INDEX tags_in_order ON tags (project, revision, position);
CREATE INDEX requests_by_ci ON requests (ci_due_at);
COMMIT;
