SELECT pg_catalog.set_config('search_path', '', false);
CREATE TABLE public.alembic_version (
    version_num character varying(32) NOT NULL
);


CREATE TABLE public.branches (
    project text NOT NULL,
    name text NOT NULL,
    commit text NOT NULL
);


CREATE TABLE public.deleted_tags (
    project text NOT NULL,
    name text NOT NULL,
    commit text NOT NULL
);


CREATE TABLE public.deliveries (
    id bigint NOT NULL,
    repository text NOT NULL,
    pushes json NOT NULL,
    received_at double precision NOT NULL
);


CREATE SEQUENCE public.deliveries_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;


ALTER SEQUENCE public.deliveries_id_seq OWNED BY public.deliveries.id;


CREATE TABLE public.events (
    id bigint NOT NULL,
    at double precision NOT NULL,
    project text NOT NULL,
    action text NOT NULL,
    tag text NOT NULL,
    commit text NOT NULL,
    request bigint,
    actor text,
    actor_name text,
    detail text
);


CREATE SEQUENCE public.events_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;


ALTER SEQUENCE public.events_id_seq OWNED BY public.events.id;


CREATE TABLE public.freezes (
    project text NOT NULL,
    key text NOT NULL,
    owner json NOT NULL,
    reason text NOT NULL,
    starts_at double precision NOT NULL,
    ends_at double precision NOT NULL,
    is_over boolean NOT NULL
);


CREATE TABLE public.holds (
    name text NOT NULL,
    until double precision NOT NULL
);


CREATE TABLE public.late_hints (
    id bigint NOT NULL,
    repository text NOT NULL
);


CREATE SEQUENCE public.late_hints_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;


ALTER SEQUENCE public.late_hints_id_seq OWNED BY public.late_hints.id;


CREATE TABLE public.outbox (
    id bigint NOT NULL,
    lane text NOT NULL,
    project text NOT NULL,
    kind text NOT NULL,
    payload json NOT NULL,
    state text NOT NULL,
    attempts integer NOT NULL,
    not_before double precision NOT NULL,
    error text,
    blocked boolean NOT NULL,
    created_at double precision NOT NULL
);


CREATE SEQUENCE public.outbox_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;


ALTER SEQUENCE public.outbox_id_seq OWNED BY public.outbox.id;


CREATE TABLE public.projects (
    name text NOT NULL,
    fingerprint text NOT NULL,
    revision bigint NOT NULL,
    rebuilt bigint NOT NULL,
    branch text NOT NULL,
    head text NOT NULL,
    facts json NOT NULL,
    saved_at double precision NOT NULL
);


CREATE TABLE public.replicas (
    name text NOT NULL,
    digest text NOT NULL,
    generation bigint NOT NULL,
    rules json NOT NULL,
    gone boolean NOT NULL,
    seen_at double precision NOT NULL
);


CREATE TABLE public.repositories (
    key text NOT NULL,
    hints bigint NOT NULL,
    served bigint NOT NULL,
    due_at double precision NOT NULL,
    synced_at double precision,
    failures integer NOT NULL,
    error text,
    forge text,
    web_url text,
    enrolments bigint DEFAULT '0'::bigint NOT NULL
);


CREATE TABLE public.requests (
    id bigint NOT NULL,
    key text NOT NULL,
    project text NOT NULL,
    channel text NOT NULL,
    tag text NOT NULL,
    commit text NOT NULL,
    branch text NOT NULL,
    command text NOT NULL,
    reason text NOT NULL,
    previous text,
    changes json NOT NULL,
    change_count integer NOT NULL,
    requester json NOT NULL,
    needed integer NOT NULL,
    created_at double precision NOT NULL,
    expires_at double precision NOT NULL,
    state text NOT NULL,
    approvals json NOT NULL,
    detail text NOT NULL,
    closed_by text,
    attempt integer NOT NULL,
    tag_object text,
    tag_ids json NOT NULL,
    message_ts text,
    repository text DEFAULT ''::text NOT NULL,
    roll_call json,
    restored boolean DEFAULT false NOT NULL,
    warnings json DEFAULT '[]'::json NOT NULL,
    note text DEFAULT ''::text NOT NULL,
    files_changed integer,
    remind_at double precision,
    approvers json DEFAULT '[]'::json NOT NULL,
    override text,
    ci json,
    ci_since double precision,
    ci_due_at double precision
);


CREATE SEQUENCE public.requests_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;


ALTER SEQUENCE public.requests_id_seq OWNED BY public.requests.id;


CREATE TABLE public.schedules (
    project text NOT NULL,
    wording text NOT NULL,
    next_at double precision NOT NULL
);


CREATE TABLE public.tags (
    project text NOT NULL,
    name text NOT NULL,
    commit text NOT NULL,
    created bigint NOT NULL,
    object text NOT NULL,
    revision bigint NOT NULL,
    "position" integer NOT NULL,
    findings json
);


CREATE TABLE public.version_warnings (
    project text NOT NULL,
    branch text NOT NULL,
    version text NOT NULL
);


CREATE TABLE public.warned_tags (
    project text NOT NULL,
    name text NOT NULL,
    commit text NOT NULL,
    notice json,
    channel text,
    message_ts text,
    settled text
);


ALTER TABLE ONLY public.deliveries ALTER COLUMN id SET DEFAULT nextval('public.deliveries_id_seq'::regclass);


ALTER TABLE ONLY public.events ALTER COLUMN id SET DEFAULT nextval('public.events_id_seq'::regclass);


ALTER TABLE ONLY public.late_hints ALTER COLUMN id SET DEFAULT nextval('public.late_hints_id_seq'::regclass);


ALTER TABLE ONLY public.outbox ALTER COLUMN id SET DEFAULT nextval('public.outbox_id_seq'::regclass);


ALTER TABLE ONLY public.requests ALTER COLUMN id SET DEFAULT nextval('public.requests_id_seq'::regclass);


INSERT INTO public.alembic_version VALUES ('0005');


INSERT INTO public.deliveries VALUES (1, 'aa655a0f11b7fcc05671890087f0695a', '[["24b5969c8f18789538c7ae3447bcc2f3", "refs/heads/main", "", "dev"]]', 1797867466.4586537);
INSERT INTO public.deliveries VALUES (2, 'aa655a0f11b7fcc05671890087f0695a', '[["41445c1e372c8bab51e90b4ebb11ccef", "refs/tags/v1.2024.0", "59c16d0bdb2958df2da8535fdf6f458346cf6415", "dev"]]', 1797867479.2515993);
INSERT INTO public.deliveries VALUES (3, 'aa655a0f11b7fcc05671890087f0695a', '[["7afc3682e630e80209d1b9029d5ff75d", "refs/heads/main", "", "dev"]]', 1797867480.2167988);


INSERT INTO public.events VALUES (1, 1797867466.2769876, 'api', 'requested', 'v1.2025.1', '4640510e14804455f7d63d064e6be38b79ea9f76', 1, 'U0REQUESTER', 'Requester', 'R&D <asked>');
INSERT INTO public.events VALUES (2, 1797867466.311264, 'api', 'approved', 'v1.2025.1', '4640510e14804455f7d63d064e6be38b79ea9f76', 1, 'U0APPROVER', 'Approver', NULL);
INSERT INTO public.events VALUES (3, 1797867466.3216767, 'api', 'approved', 'v1.2025.1', '4640510e14804455f7d63d064e6be38b79ea9f76', 1, 'U0SECOND', 'Second', NULL);
INSERT INTO public.events VALUES (4, 1797867466.4152076, 'api', 'tagged', 'v1.2025.1', '4640510e14804455f7d63d064e6be38b79ea9f76', 1, NULL, NULL, NULL);
INSERT INTO public.events VALUES (5, 1797867466.4164424, 'api', 'tag-added', 'v1.2025.1', '4640510e14804455f7d63d064e6be38b79ea9f76', 1, NULL, NULL, NULL);
INSERT INTO public.events VALUES (6, 1797867466.8031445, 'api', 'pipeline-failed', 'v1.2025.1', '4640510e14804455f7d63d064e6be38b79ea9f76', 1, NULL, NULL, 'Its pipeline failed: `workflow 1`.');
INSERT INTO public.events VALUES (7, 1797867466.9093952, 'api', 'requested', 'v1.2025.2', '1657b628f4b0ae8a9ee51642d24f8d3f2770e0a7', 2, 'U0REQUESTER', 'Requester', NULL);
INSERT INTO public.events VALUES (8, 1797867466.9414787, 'api', 'rejected', 'v1.2025.2', '1657b628f4b0ae8a9ee51642d24f8d3f2770e0a7', 2, 'U0APPROVER', 'Approver', NULL);
INSERT INTO public.events VALUES (9, 1797867466.948822, 'api', 'explained', 'v1.2025.2', '1657b628f4b0ae8a9ee51642d24f8d3f2770e0a7', 2, 'U0APPROVER', 'Approver', 'Not on a Friday');
INSERT INTO public.events VALUES (10, 1797867468.324436, 'api', 'requested', 'v1.2025.3-rc.1', '95cc057442f12295a956cd1dea06a3ff6b0a7bf6', 3, 'U0REQUESTER', 'Requester', NULL);
INSERT INTO public.events VALUES (11, 1797867469.3255024, 'api', 'reminded', 'v1.2025.3-rc.1', '95cc057442f12295a956cd1dea06a3ff6b0a7bf6', 3, NULL, NULL, NULL);
INSERT INTO public.events VALUES (12, 1797867470.3258893, 'api', 'expired', 'v1.2025.3-rc.1', '95cc057442f12295a956cd1dea06a3ff6b0a7bf6', 3, NULL, NULL, NULL);
INSERT INTO public.events VALUES (13, 1797867470.461816, 'api', 'requested', 'v1.2025.5', 'a15d58e3c6186a0f2de1a00f6ae4655ba4e9b2f5', 4, 'U0REQUESTER', 'Requester', NULL);
INSERT INTO public.events VALUES (14, 1797867472.2235394, 'api', 'approved', 'v1.2025.5', 'a15d58e3c6186a0f2de1a00f6ae4655ba4e9b2f5', 4, 'U0APPROVER', 'Approver', NULL);
INSERT INTO public.events VALUES (15, 1797867472.2394118, 'api', 'approved', 'v1.2025.5', 'a15d58e3c6186a0f2de1a00f6ae4655ba4e9b2f5', 4, 'U0SECOND', 'Second', NULL);
INSERT INTO public.events VALUES (16, 1797867472.2778497, 'api', 'failed', 'v1.2025.5', 'a15d58e3c6186a0f2de1a00f6ae4655ba4e9b2f5', 4, NULL, NULL, 'These checks failed: `build`.');
INSERT INTO public.events VALUES (17, 1797867473.2909396, 'api', 'requested', 'v1.2025.6', '469ff1ec239438f391084a971f808349f90b6353', 5, 'U0REQUESTER', 'Requester', NULL);
INSERT INTO public.events VALUES (18, 1797867474.2264981, 'api', 'approved', 'v1.2025.6', '469ff1ec239438f391084a971f808349f90b6353', 5, 'U0APPROVER', 'Approver', NULL);
INSERT INTO public.events VALUES (19, 1797867474.2328424, 'api', 'approved', 'v1.2025.6', '469ff1ec239438f391084a971f808349f90b6353', 5, 'U0SECOND', 'Second', NULL);
INSERT INTO public.events VALUES (20, 1797867474.374051, 'api', 'requested', 'v1.2025.7', '6551bedd7b1bbfd6d7544590b0e495b37261fb55', 6, 'U0REQUESTER', 'Requester', NULL);
INSERT INTO public.events VALUES (21, 1797867475.2917898, 'web', 'requested', 'web/v1.2026.0', '6551bedd7b1bbfd6d7544590b0e495b37261fb55', 7, 'schedule', 'the schedule', NULL);
INSERT INTO public.events VALUES (22, 1797867476.2225592, 'web', 'frozen', '', '', NULL, 'U0SECOND', 'Second', 'until 2026-12-23 15:37 UTC: The winter sale');
INSERT INTO public.events VALUES (23, 1797867476.689825, 'web', 'requested', 'web/v1.2025.1', 'cb682ae062479123b3fca27212da2f033ace1c21', 8, 'U0REQUESTER', 'Requester', NULL);
INSERT INTO public.events VALUES (24, 1797867478.214326, 'web', 'approved', 'web/v1.2025.1', 'cb682ae062479123b3fca27212da2f033ace1c21', 8, 'U0APPROVER', 'Approver', NULL);
INSERT INTO public.events VALUES (25, 1797867478.2272513, 'web', 'approved', 'web/v1.2025.1', 'cb682ae062479123b3fca27212da2f033ace1c21', 8, 'U0SECOND', 'Second', NULL);
INSERT INTO public.events VALUES (26, 1797867478.2695403, 'web', 'held', 'web/v1.2025.1', 'cb682ae062479123b3fca27212da2f033ace1c21', 8, NULL, NULL, 'Second has frozen releases: The winter sale');
INSERT INTO public.events VALUES (27, 1797867479.3033433, 'api', 'tag-added', 'v1.2024.0', '59c16d0bdb2958df2da8535fdf6f458346cf6415', NULL, NULL, 'dev', 'date-regressed');
INSERT INTO public.events VALUES (28, 1797867480.288537, 'api', 'approved', 'v1.2025.7', '6551bedd7b1bbfd6d7544590b0e495b37261fb55', 6, 'U0APPROVER', 'Approver', NULL);
INSERT INTO public.events VALUES (29, 1797867480.2997377, 'web', 'frozen', '', '', NULL, 'U0APPROVER', 'Approver', 'until 2026-12-24 15:38 UTC: The sale goes on');
INSERT INTO public.events VALUES (30, 1797867480.4073591, 'api', 'requested', 'v1.2025.8', '59c16d0bdb2958df2da8535fdf6f458346cf6415', 9, 'U0REQUESTER', 'Requester', NULL);
INSERT INTO public.events VALUES (31, 1797867480.4446707, 'api', 'cancelled', 'v1.2025.8', '59c16d0bdb2958df2da8535fdf6f458346cf6415', 9, 'U0REQUESTER', 'Requester', 'Asked twice');


INSERT INTO public.freezes VALUES ('web', '6aaaf546a323c2392bb997e9d5dbe747', '{"id": "U0APPROVER", "name": "Approver"}', 'The sale goes on', 1797867480.2971704, 1798126680.2971704, false);


INSERT INTO public.holds VALUES ('C0RELEASES', 1797867485.1908858);


INSERT INTO public.outbox VALUES (1, 'C0RELEASES', 'api', 'summary', '{"tags": 1, "latest": "v1.2025.0", "next": "v1.2026.0", "problems": 0, "findings": [], "advice": []}', 'sent', 0, 0, NULL, false, 1797867465.976498);
INSERT INTO public.outbox VALUES (2, 'C0RELEASES', 'web', 'summary', '{"tags": 1, "latest": "web/v1.2025.0", "next": "web/v1.2026.0", "problems": 0, "findings": [], "advice": []}', 'sent', 0, 0, NULL, false, 1797867465.9916391);
INSERT INTO public.outbox VALUES (3, 'C0RELEASES', 'api', 'card', '{"key": "3eb65bed6e6f7625f13664b43d281b76"}', 'sent', 0, 0, NULL, false, 1797867466.2777212);
INSERT INTO public.outbox VALUES (4, 'C0RELEASES', 'api', 'card', '{"key": "3eb65bed6e6f7625f13664b43d281b76"}', 'sent', 0, 0, NULL, false, 1797867466.2926056);
INSERT INTO public.outbox VALUES (5, 'C0RELEASES', 'api', 'card', '{"key": "3eb65bed6e6f7625f13664b43d281b76"}', 'sent', 0, 0, NULL, false, 1797867466.3113904);
INSERT INTO public.outbox VALUES (6, 'C0RELEASES', 'api', 'card', '{"key": "3eb65bed6e6f7625f13664b43d281b76"}', 'sent', 0, 0, NULL, false, 1797867466.3218246);
INSERT INTO public.outbox VALUES (7, 'C0RELEASES', 'api', 'card', '{"key": "3eb65bed6e6f7625f13664b43d281b76"}', 'sent', 0, 0, NULL, false, 1797867466.4153419);
INSERT INTO public.outbox VALUES (8, 'C0RELEASES', 'api', 'reply', '{"key": "3eb65bed6e6f7625f13664b43d281b76", "action": "tagged", "actor": null, "detail": ""}', 'sent', 0, 0, NULL, false, 1797867466.4154775);
INSERT INTO public.outbox VALUES (9, 'C0RELEASES', 'api', 'card', '{"key": "3eb65bed6e6f7625f13664b43d281b76"}', 'sent', 0, 0, NULL, false, 1797867466.8032732);
INSERT INTO public.outbox VALUES (10, 'C0RELEASES', 'api', 'reply', '{"key": "3eb65bed6e6f7625f13664b43d281b76", "action": "pipeline-failed", "actor": null, "detail": "Its pipeline failed: `workflow 1`."}', 'sent', 0, 0, NULL, false, 1797867466.8034139);
INSERT INTO public.outbox VALUES (11, 'C0RELEASES', 'api', 'card', '{"key": "895374d59e6ea547e37ccb185d577ded"}', 'sent', 0, 0, NULL, false, 1797867466.9094887);
INSERT INTO public.outbox VALUES (12, 'C0RELEASES', 'api', 'card', '{"key": "895374d59e6ea547e37ccb185d577ded"}', 'sent', 0, 0, NULL, false, 1797867466.9194748);
INSERT INTO public.outbox VALUES (13, 'C0RELEASES', 'api', 'card', '{"key": "895374d59e6ea547e37ccb185d577ded"}', 'sent', 0, 0, NULL, false, 1797867466.9415689);
INSERT INTO public.outbox VALUES (14, 'C0RELEASES', 'api', 'reply', '{"key": "895374d59e6ea547e37ccb185d577ded", "action": "rejected", "actor": "U0APPROVER", "detail": ""}', 'sent', 0, 0, NULL, false, 1797867466.9416533);
INSERT INTO public.outbox VALUES (15, 'C0RELEASES', 'api', 'card', '{"key": "895374d59e6ea547e37ccb185d577ded"}', 'sent', 0, 0, NULL, false, 1797867466.9489043);
INSERT INTO public.outbox VALUES (16, 'C0RELEASES', 'api', 'reply', '{"key": "895374d59e6ea547e37ccb185d577ded", "action": "explained", "actor": "U0APPROVER", "detail": "Not on a Friday"}', 'sent', 0, 0, NULL, false, 1797867466.9489892);
INSERT INTO public.outbox VALUES (17, 'C0RELEASES', 'api', 'card', '{"key": "9b0fc1d11435ac6231c29d8f8dceef10"}', 'sent', 0, 0, NULL, false, 1797867468.3245525);
INSERT INTO public.outbox VALUES (18, 'C0RELEASES', 'api', 'card', '{"key": "9b0fc1d11435ac6231c29d8f8dceef10"}', 'sent', 0, 0, NULL, false, 1797867468.333239);
INSERT INTO public.outbox VALUES (19, 'C0RELEASES', 'api', 'reply', '{"key": "9b0fc1d11435ac6231c29d8f8dceef10", "action": "reminded", "actor": null, "detail": ""}', 'sent', 0, 0, NULL, false, 1797867469.3256445);
INSERT INTO public.outbox VALUES (20, 'C0RELEASES', 'api', 'card', '{"key": "9b0fc1d11435ac6231c29d8f8dceef10"}', 'sent', 0, 0, NULL, false, 1797867470.3260312);
INSERT INTO public.outbox VALUES (21, 'C0RELEASES', 'api', 'reply', '{"key": "9b0fc1d11435ac6231c29d8f8dceef10", "action": "expired", "actor": null, "detail": ""}', 'sent', 0, 0, NULL, false, 1797867470.3261683);
INSERT INTO public.outbox VALUES (22, 'C0RELEASES', 'api', 'card', '{"key": "c91a712458eb1576686cf4c6fcc95ea3"}', 'sent', 0, 0, NULL, false, 1797867470.4619253);
INSERT INTO public.outbox VALUES (23, 'C0RELEASES', 'api', 'card', '{"key": "c91a712458eb1576686cf4c6fcc95ea3"}', 'sent', 0, 0, NULL, false, 1797867470.4700017);
INSERT INTO public.outbox VALUES (24, 'C0RELEASES', 'api', 'card', '{"key": "c91a712458eb1576686cf4c6fcc95ea3"}', 'sent', 0, 0, NULL, false, 1797867472.2238638);
INSERT INTO public.outbox VALUES (25, 'C0RELEASES', 'api', 'card', '{"key": "c91a712458eb1576686cf4c6fcc95ea3"}', 'sent', 0, 0, NULL, false, 1797867472.2395477);
INSERT INTO public.outbox VALUES (26, 'C0RELEASES', 'api', 'card', '{"key": "c91a712458eb1576686cf4c6fcc95ea3"}', 'sent', 0, 0, NULL, false, 1797867472.2780228);
INSERT INTO public.outbox VALUES (27, 'C0RELEASES', 'api', 'reply', '{"key": "c91a712458eb1576686cf4c6fcc95ea3", "action": "failed", "actor": null, "detail": "These checks failed: `build`."}', 'sent', 0, 0, NULL, false, 1797867472.2781796);
INSERT INTO public.outbox VALUES (28, 'C0RELEASES', 'api', 'card', '{"key": "383d315253514710d49ed12103992375"}', 'sent', 0, 0, NULL, false, 1797867473.2910326);
INSERT INTO public.outbox VALUES (29, 'C0RELEASES', 'api', 'card', '{"key": "383d315253514710d49ed12103992375"}', 'sent', 0, 0, NULL, false, 1797867473.299428);
INSERT INTO public.outbox VALUES (30, 'C0RELEASES', 'api', 'card', '{"key": "383d315253514710d49ed12103992375"}', 'sent', 0, 0, NULL, false, 1797867474.2266164);
INSERT INTO public.outbox VALUES (31, 'C0RELEASES', 'api', 'card', '{"key": "383d315253514710d49ed12103992375"}', 'sent', 0, 0, NULL, false, 1797867474.2329254);
INSERT INTO public.outbox VALUES (32, 'C0RELEASES', 'api', 'card', '{"key": "383d315253514710d49ed12103992375"}', 'sent', 0, 0, NULL, false, 1797867474.258708);
INSERT INTO public.outbox VALUES (33, 'C0RELEASES', 'api', 'card', '{"key": "24168d5bff6674a8777ad52fe59bd616"}', 'sent', 0, 0, NULL, false, 1797867474.3741603);
INSERT INTO public.outbox VALUES (34, 'C0RELEASES', 'api', 'card', '{"key": "24168d5bff6674a8777ad52fe59bd616"}', 'sent', 0, 0, NULL, false, 1797867474.384839);
INSERT INTO public.outbox VALUES (35, 'C0RELEASES', 'web', 'card', '{"key": "c5650c6022f71b3cb088cdbc98644969"}', 'sent', 0, 0, NULL, false, 1797867475.2923932);
INSERT INTO public.outbox VALUES (36, 'C0RELEASES', 'web', 'card', '{"key": "c5650c6022f71b3cb088cdbc98644969"}', 'sent', 0, 0, NULL, false, 1797867475.3050878);
INSERT INTO public.outbox VALUES (37, 'C0RELEASES', 'web', 'freeze', '{"projects": ["web"], "actor": "U0SECOND", "reason": "The winter sale", "until": 1798040276.219164}', 'sent', 0, 0, NULL, false, 1797867476.222708);
INSERT INTO public.outbox VALUES (38, 'C0RELEASES', 'web', 'card', '{"key": "c5650c6022f71b3cb088cdbc98644969"}', 'sent', 0, 0, NULL, false, 1797867476.2244525);
INSERT INTO public.outbox VALUES (39, 'C0RELEASES', 'web', 'card', '{"key": "36f344eda5a56b308b800332fa91b6cf"}', 'sent', 0, 0, NULL, false, 1797867476.6899762);
INSERT INTO public.outbox VALUES (40, 'C0RELEASES', 'web', 'card', '{"key": "36f344eda5a56b308b800332fa91b6cf"}', 'sent', 0, 0, NULL, false, 1797867476.700792);
INSERT INTO public.outbox VALUES (41, 'C0RELEASES', 'web', 'card', '{"key": "36f344eda5a56b308b800332fa91b6cf"}', 'sent', 0, 0, NULL, false, 1797867478.2144513);
INSERT INTO public.outbox VALUES (42, 'C0RELEASES', 'web', 'card', '{"key": "36f344eda5a56b308b800332fa91b6cf"}', 'sent', 0, 0, NULL, false, 1797867478.227376);
INSERT INTO public.outbox VALUES (43, 'C0RELEASES', 'web', 'card', '{"key": "36f344eda5a56b308b800332fa91b6cf"}', 'sent', 0, 0, NULL, false, 1797867478.2696564);
INSERT INTO public.outbox VALUES (44, 'C0RELEASES', 'web', 'reply', '{"key": "36f344eda5a56b308b800332fa91b6cf", "action": "held", "actor": null, "detail": "Second has frozen releases: The winter sale"}', 'sent', 0, 0, NULL, false, 1797867478.26978);
INSERT INTO public.outbox VALUES (45, 'C0RELEASES', 'api', 'tag', '{"change": "added", "tag": "v1.2024.0", "commit": "59c16d0bdb2958df2da8535fdf6f458346cf6415", "findings": [{"tag": "v1.2024.0", "code": "date-regressed", "severity": "error", "message": "`2024` ends before the date of `v1.2025.1` begins.", "fix": "Tag `v1.2026.0` instead.", "suggested": ["v1.2026.0"]}], "pusher": "dev", "approvers": [], "previous": null, "offers": ["v1.2026.0"]}', 'sent', 0, 0, NULL, false, 1797867479.3052523);
INSERT INTO public.outbox VALUES (46, 'C0RELEASES', 'api', 'card', '{"key": "24168d5bff6674a8777ad52fe59bd616"}', 'pending', 3, 1797867483.9435265, 'not_in_channel', true, 1797867480.2886665);
INSERT INTO public.outbox VALUES (47, 'C0RELEASES', 'web', 'freeze', '{"projects": ["web"], "actor": "U0APPROVER", "reason": "The sale goes on", "until": 1798126680.2971704}', 'pending', 0, 0, NULL, false, 1797867480.299921);
INSERT INTO public.outbox VALUES (48, 'C0RELEASES', 'web', 'card', '{"key": "c5650c6022f71b3cb088cdbc98644969"}', 'pending', 0, 0, NULL, false, 1797867480.301752);
INSERT INTO public.outbox VALUES (49, 'C0RELEASES', 'web', 'card', '{"key": "36f344eda5a56b308b800332fa91b6cf"}', 'pending', 0, 0, NULL, false, 1797867480.3019009);
INSERT INTO public.outbox VALUES (50, 'C0RELEASES', 'api', 'card', '{"key": "81e3841586f6fba71abb7bab3babbfa7"}', 'pending', 0, 0, NULL, false, 1797867480.407538);
INSERT INTO public.outbox VALUES (51, 'C0RELEASES', 'api', 'card', '{"key": "81e3841586f6fba71abb7bab3babbfa7"}', 'pending', 0, 0, NULL, false, 1797867480.4214363);
INSERT INTO public.outbox VALUES (52, 'C0RELEASES', 'api', 'card', '{"key": "81e3841586f6fba71abb7bab3babbfa7"}', 'pending', 0, 0, NULL, false, 1797867480.4448032);
INSERT INTO public.outbox VALUES (53, 'C0RELEASES', 'api', 'reply', '{"key": "81e3841586f6fba71abb7bab3babbfa7", "action": "cancelled", "actor": "U0REQUESTER", "detail": "Asked twice"}', 'pending', 0, 0, NULL, false, 1797867480.4449303);


INSERT INTO public.projects VALUES ('api', '["aa655a0f11b7fcc05671890087f0695a", "scalver", null, null, []]', 10, 1, 'main', '59c16d0bdb2958df2da8535fdf6f458346cf6415', '{"gap 4640510e14804455f7d63d064e6be38b79ea9f76": {"added": 7, "breaking": null, "lacking": 0, "missing": [], "unknown": false}}', 1797867479.2954872);
INSERT INTO public.projects VALUES ('web', '["aa655a0f11b7fcc05671890087f0695a", "scalver", null, "web/v", []]', 9, 1, 'main', '59c16d0bdb2958df2da8535fdf6f458346cf6415', '{"gap bc3eb4ad26b239ba8f8d41cc59853b33606ebbf4": {"added": 9, "breaking": null, "lacking": 0, "missing": [], "unknown": false}}', 1797867479.3128123);


INSERT INTO public.repositories VALUES ('aa655a0f11b7fcc05671890087f0695a', 19, 19, 1797867490.38425, 1797867480.3557556, 0, NULL, 'github', NULL, 3);


INSERT INTO public.requests VALUES (1, '3eb65bed6e6f7625f13664b43d281b76', 'api', 'C0RELEASES', 'v1.2025.1', '4640510e14804455f7d63d064e6be38b79ea9f76', 'main', 'release api note "R&amp;D &lt;asked&gt;"', '', 'v1.2025.0', '[{"commit": "d4b43e5c75b79c5c1ff8b48af1ab687bf63ee3ce", "subject": "feat: export orders", "breaking": false, "number": null, "author": "dev"}, {"commit": "4640510e14804455f7d63d064e6be38b79ea9f76", "subject": "fix: before v1.2025.1", "breaking": false, "number": null, "author": "dev"}, {"commit": "bc3eb4ad26b239ba8f8d41cc59853b33606ebbf4", "subject": "fix: before web/v1.2025.0", "breaking": false, "number": null, "author": "dev"}]', 3, '{"id": "U0REQUESTER", "name": "Requester"}', 2, 1797867466.2686756, 1797953866.2686756, 'tagged', '[{"id": "U0APPROVER", "name": "Approver"}, {"id": "U0SECOND", "name": "Second"}]', 'Its pipeline failed: `workflow 1`.', NULL, 0, 'object 4640510e14804455f7d63d064e6be38b79ea9f76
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
', '["a1e3d52529354c8e9f83403e330c92a74e980cfa"]', '1797867466.294371', 'aa655a0f11b7fcc05671890087f0695a', '{"at": 1797867466.3173544, "approvers": ["U0APPROVER", "U0SECOND"], "objections": {"U0APPROVER": null, "U0SECOND": null}}', false, '[]', 'R&D <asked>', 0, NULL, '["U0APPROVER", "U0SECOND"]', NULL, '{"progress": "failed", "text": "Its pipeline failed: `workflow 1`.", "url": "https://github.test/runs/1"}', 1797867466.4144099, 1797867780.7745771);
INSERT INTO public.requests VALUES (2, '895374d59e6ea547e37ccb185d577ded', 'api', 'C0RELEASES', 'v1.2025.2', '1657b628f4b0ae8a9ee51642d24f8d3f2770e0a7', 'main', 'release api', '', 'v1.2025.1', '[{"commit": "1657b628f4b0ae8a9ee51642d24f8d3f2770e0a7", "subject": "fix: before v1.2025.2", "breaking": false, "number": null, "author": "dev"}]', 1, '{"id": "U0REQUESTER", "name": "Requester"}', 2, 1797867466.9047656, 1797953866.9047656, 'rejected', '[]', 'Not on a Friday', 'U0APPROVER', 0, NULL, '[]', '1797867466.922401', 'aa655a0f11b7fcc05671890087f0695a', NULL, false, '[]', '', 0, 1797910666.9047656, '["U0APPROVER", "U0SECOND"]', NULL, NULL, NULL, NULL);
INSERT INTO public.requests VALUES (3, '9b0fc1d11435ac6231c29d8f8dceef10', 'api', 'C0RELEASES', 'v1.2025.3-rc.1', '95cc057442f12295a956cd1dea06a3ff6b0a7bf6', 'main', 'release api', 'PATCH is 3 where 2 was next.', 'v1.2025.1', '[{"commit": "95cc057442f12295a956cd1dea06a3ff6b0a7bf6", "subject": "fix: before v1.2025.3-rc.1", "breaking": false, "number": null, "author": "dev"}, {"commit": "1657b628f4b0ae8a9ee51642d24f8d3f2770e0a7", "subject": "fix: before v1.2025.2", "breaking": false, "number": null, "author": "dev"}]', 2, '{"id": "U0REQUESTER", "name": "Requester"}', 2, 1797867468.319152, 1797867470.319152, 'expired', '[]', '', NULL, 0, NULL, '[]', '1797867469.198803', 'aa655a0f11b7fcc05671890087f0695a', NULL, false, '[]', '', 0, NULL, '["U0APPROVER", "U0SECOND"]', NULL, NULL, NULL, NULL);
INSERT INTO public.requests VALUES (4, 'c91a712458eb1576686cf4c6fcc95ea3', 'api', 'C0RELEASES', 'v1.2025.5', 'a15d58e3c6186a0f2de1a00f6ae4655ba4e9b2f5', 'main', 'release api', 'PATCH is 5 where 2 was next.', 'v1.2025.1', '[{"commit": "a15d58e3c6186a0f2de1a00f6ae4655ba4e9b2f5", "subject": "fix: before v1.2025.5", "breaking": false, "number": null, "author": "dev"}, {"commit": "95cc057442f12295a956cd1dea06a3ff6b0a7bf6", "subject": "fix: before v1.2025.3-rc.1", "breaking": false, "number": null, "author": "dev"}, {"commit": "1657b628f4b0ae8a9ee51642d24f8d3f2770e0a7", "subject": "fix: before v1.2025.2", "breaking": false, "number": null, "author": "dev"}]', 3, '{"id": "U0REQUESTER", "name": "Requester"}', 2, 1797867470.457847, 1797953870.457847, 'failed', '[{"id": "U0APPROVER", "name": "Approver"}, {"id": "U0SECOND", "name": "Second"}]', 'These checks failed: `build`.', NULL, 0, NULL, '[]', '1797867472.199523', 'aa655a0f11b7fcc05671890087f0695a', '{"at": 1797867472.2332385, "approvers": ["U0APPROVER", "U0SECOND"], "objections": {"U0APPROVER": null, "U0SECOND": null}}', false, '[]', '', 0, NULL, '["U0APPROVER", "U0SECOND"]', NULL, NULL, NULL, NULL);
INSERT INTO public.requests VALUES (5, '383d315253514710d49ed12103992375', 'api', 'C0RELEASES', 'v1.2025.6', '469ff1ec239438f391084a971f808349f90b6353', 'main', 'release api', 'PATCH is 6 where 2 was next.', 'v1.2025.1', '[{"commit": "469ff1ec239438f391084a971f808349f90b6353", "subject": "fix: before v1.2025.6", "breaking": false, "number": null, "author": "dev"}, {"commit": "a15d58e3c6186a0f2de1a00f6ae4655ba4e9b2f5", "subject": "fix: before v1.2025.5", "breaking": false, "number": null, "author": "dev"}, {"commit": "95cc057442f12295a956cd1dea06a3ff6b0a7bf6", "subject": "fix: before v1.2025.3-rc.1", "breaking": false, "number": null, "author": "dev"}, {"commit": "1657b628f4b0ae8a9ee51642d24f8d3f2770e0a7", "subject": "fix: before v1.2025.2", "breaking": false, "number": null, "author": "dev"}]', 4, '{"id": "U0REQUESTER", "name": "Requester"}', 2, 1797867473.2870886, 1797953873.2870886, 'approved', '[{"id": "U0APPROVER", "name": "Approver"}, {"id": "U0SECOND", "name": "Second"}]', 'Waiting for `build`.', NULL, 0, NULL, '[]', '1797867474.200198', 'aa655a0f11b7fcc05671890087f0695a', '{"at": 1797867474.230497, "approvers": ["U0APPROVER", "U0SECOND"], "objections": {"U0APPROVER": null, "U0SECOND": null}}', false, '[]', '', 0, NULL, '["U0APPROVER", "U0SECOND"]', NULL, NULL, NULL, NULL);
INSERT INTO public.requests VALUES (6, '24168d5bff6674a8777ad52fe59bd616', 'api', 'C0RELEASES', 'v1.2025.7', '6551bedd7b1bbfd6d7544590b0e495b37261fb55', 'main', 'release api', 'PATCH is 7 where 2 was next.', 'v1.2025.1', '[{"commit": "6551bedd7b1bbfd6d7544590b0e495b37261fb55", "subject": "fix: before v1.2025.7", "breaking": false, "number": null, "author": "dev"}, {"commit": "469ff1ec239438f391084a971f808349f90b6353", "subject": "fix: before v1.2025.6", "breaking": false, "number": null, "author": "dev"}, {"commit": "a15d58e3c6186a0f2de1a00f6ae4655ba4e9b2f5", "subject": "fix: before v1.2025.5", "breaking": false, "number": null, "author": "dev"}, {"commit": "95cc057442f12295a956cd1dea06a3ff6b0a7bf6", "subject": "fix: before v1.2025.3-rc.1", "breaking": false, "number": null, "author": "dev"}, {"commit": "1657b628f4b0ae8a9ee51642d24f8d3f2770e0a7", "subject": "fix: before v1.2025.2", "breaking": false, "number": null, "author": "dev"}]', 5, '{"id": "U0REQUESTER", "name": "Requester"}', 2, 1797867474.3691237, 1797953874.3691237, 'pending', '[{"id": "U0APPROVER", "name": "Approver"}]', '', NULL, 0, NULL, '[]', '1797867475.201046', 'aa655a0f11b7fcc05671890087f0695a', '{"at": 1797867480.2853801, "approvers": ["U0APPROVER", "U0SECOND"], "objections": {}}', false, '[]', '', 0, 1797910674.3691237, '["U0APPROVER", "U0SECOND"]', NULL, '{"progress": "passed", "text": "1 check passed.", "url": null}', NULL, 1797867780.7845979);
INSERT INTO public.requests VALUES (7, 'c5650c6022f71b3cb088cdbc98644969', 'web', 'C0RELEASES', 'web/v1.2026.0', '6551bedd7b1bbfd6d7544590b0e495b37261fb55', 'main', 'release web', 'Line 1 is yearly, and `2026` is a new DATE after `web/v1.2025.0`.', 'web/v1.2025.0', '[{"commit": "d4b43e5c75b79c5c1ff8b48af1ab687bf63ee3ce", "subject": "feat: export orders", "breaking": false, "number": null, "author": "dev"}, {"commit": "6551bedd7b1bbfd6d7544590b0e495b37261fb55", "subject": "fix: before v1.2025.7", "breaking": false, "number": null, "author": "dev"}, {"commit": "469ff1ec239438f391084a971f808349f90b6353", "subject": "fix: before v1.2025.6", "breaking": false, "number": null, "author": "dev"}, {"commit": "a15d58e3c6186a0f2de1a00f6ae4655ba4e9b2f5", "subject": "fix: before v1.2025.5", "breaking": false, "number": null, "author": "dev"}, {"commit": "95cc057442f12295a956cd1dea06a3ff6b0a7bf6", "subject": "fix: before v1.2025.3-rc.1", "breaking": false, "number": null, "author": "dev"}, {"commit": "1657b628f4b0ae8a9ee51642d24f8d3f2770e0a7", "subject": "fix: before v1.2025.2", "breaking": false, "number": null, "author": "dev"}, {"commit": "4640510e14804455f7d63d064e6be38b79ea9f76", "subject": "fix: before v1.2025.1", "breaking": false, "number": null, "author": "dev"}]', 7, '{"id": "schedule", "name": "the schedule"}', 2, 1797867475.2825, 1797953875.2825, 'pending', '[]', '', NULL, 0, NULL, '[]', '1797867476.200943', 'aa655a0f11b7fcc05671890087f0695a', NULL, false, '[]', '', 0, 1797910675.2825, '["U0APPROVER", "U0SECOND"]', NULL, '{"progress": "passed", "text": "1 check passed.", "url": null}', NULL, 1797867780.7874336);
INSERT INTO public.requests VALUES (8, '36f344eda5a56b308b800332fa91b6cf', 'web', 'C0RELEASES', 'web/v1.2025.1', 'cb682ae062479123b3fca27212da2f033ace1c21', 'main', 'release web', '', 'web/v1.2025.0', '[{"commit": "d4b43e5c75b79c5c1ff8b48af1ab687bf63ee3ce", "subject": "feat: export orders", "breaking": false, "number": null, "author": "dev"}, {"commit": "cb682ae062479123b3fca27212da2f033ace1c21", "subject": "fix: before web/v1.2025.1", "breaking": false, "number": null, "author": "dev"}, {"commit": "6551bedd7b1bbfd6d7544590b0e495b37261fb55", "subject": "fix: before v1.2025.7", "breaking": false, "number": null, "author": "dev"}, {"commit": "469ff1ec239438f391084a971f808349f90b6353", "subject": "fix: before v1.2025.6", "breaking": false, "number": null, "author": "dev"}, {"commit": "a15d58e3c6186a0f2de1a00f6ae4655ba4e9b2f5", "subject": "fix: before v1.2025.5", "breaking": false, "number": null, "author": "dev"}, {"commit": "95cc057442f12295a956cd1dea06a3ff6b0a7bf6", "subject": "fix: before v1.2025.3-rc.1", "breaking": false, "number": null, "author": "dev"}, {"commit": "1657b628f4b0ae8a9ee51642d24f8d3f2770e0a7", "subject": "fix: before v1.2025.2", "breaking": false, "number": null, "author": "dev"}, {"commit": "4640510e14804455f7d63d064e6be38b79ea9f76", "subject": "fix: before v1.2025.1", "breaking": false, "number": null, "author": "dev"}]', 8, '{"id": "U0REQUESTER", "name": "Requester"}', 2, 1797867476.6830795, 1797953876.6830795, 'held', '[{"id": "U0APPROVER", "name": "Approver"}, {"id": "U0SECOND", "name": "Second"}]', 'Second has frozen releases: The winter sale', NULL, 0, NULL, '[]', '1797867478.198347', 'aa655a0f11b7fcc05671890087f0695a', '{"at": 1797867478.219369, "approvers": ["U0APPROVER", "U0SECOND"], "objections": {"U0APPROVER": null, "U0SECOND": null}}', false, '[]', '', 0, NULL, '["U0APPROVER", "U0SECOND"]', NULL, NULL, NULL, NULL);
INSERT INTO public.requests VALUES (9, '81e3841586f6fba71abb7bab3babbfa7', 'api', 'C0RELEASES', 'v1.2025.8', '59c16d0bdb2958df2da8535fdf6f458346cf6415', 'main', 'release api', 'PATCH is 8 where 2 was next. This commit is `v1.2024.0` already.', 'v1.2025.1', '[{"commit": "59c16d0bdb2958df2da8535fdf6f458346cf6415", "subject": "fix: before v1.2024.0", "breaking": false, "number": null, "author": "dev"}, {"commit": "cb682ae062479123b3fca27212da2f033ace1c21", "subject": "fix: before web/v1.2025.1", "breaking": false, "number": null, "author": "dev"}, {"commit": "6551bedd7b1bbfd6d7544590b0e495b37261fb55", "subject": "fix: before v1.2025.7", "breaking": false, "number": null, "author": "dev"}, {"commit": "469ff1ec239438f391084a971f808349f90b6353", "subject": "fix: before v1.2025.6", "breaking": false, "number": null, "author": "dev"}, {"commit": "a15d58e3c6186a0f2de1a00f6ae4655ba4e9b2f5", "subject": "fix: before v1.2025.5", "breaking": false, "number": null, "author": "dev"}, {"commit": "95cc057442f12295a956cd1dea06a3ff6b0a7bf6", "subject": "fix: before v1.2025.3-rc.1", "breaking": false, "number": null, "author": "dev"}, {"commit": "1657b628f4b0ae8a9ee51642d24f8d3f2770e0a7", "subject": "fix: before v1.2025.2", "breaking": false, "number": null, "author": "dev"}]', 7, '{"id": "U0REQUESTER", "name": "Requester"}', 2, 1797867480.4002924, 1797953880.4002924, 'cancelled', '[]', 'Asked twice', 'U0REQUESTER', 0, NULL, '[]', NULL, 'aa655a0f11b7fcc05671890087f0695a', NULL, false, '[]', '', 0, 1797910680.4002924, '["U0APPROVER", "U0SECOND"]', NULL, NULL, NULL, NULL);


INSERT INTO public.schedules VALUES ('web', '0 10 * * tue None', 1797933600);


INSERT INTO public.tags VALUES ('api', 'v1.2025.0', '31e10bff3ac1c2e6de33884e492f50f79cdd52dc', 1700000003, '31e10bff3ac1c2e6de33884e492f50f79cdd52dc', 1, 0, NULL);
INSERT INTO public.tags VALUES ('web', 'web/v1.2025.0', 'bc3eb4ad26b239ba8f8d41cc59853b33606ebbf4', 1700000006, 'bc3eb4ad26b239ba8f8d41cc59853b33606ebbf4', 1, 0, NULL);
INSERT INTO public.tags VALUES ('api', 'v1.2025.1', '4640510e14804455f7d63d064e6be38b79ea9f76', 1797867466, 'a1e3d52529354c8e9f83403e330c92a74e980cfa', 3, 0, NULL);
INSERT INTO public.tags VALUES ('api', 'v1.2024.0', '59c16d0bdb2958df2da8535fdf6f458346cf6415', 1700000035, '59c16d0bdb2958df2da8535fdf6f458346cf6415', 10, 0, '[{"tag": "v1.2024.0", "code": "date-regressed", "severity": "error", "message": "`2024` ends before the date of `v1.2025.1` begins.", "fix": "Tag `v1.2026.0` instead.", "suggested": ["v1.2026.0"]}]');


INSERT INTO public.warned_tags VALUES ('api', 'v1.2024.0', '59c16d0bdb2958df2da8535fdf6f458346cf6415', '{"change": "added", "tag": "v1.2024.0", "commit": "59c16d0bdb2958df2da8535fdf6f458346cf6415", "findings": [{"tag": "v1.2024.0", "code": "date-regressed", "severity": "error", "message": "`2024` ends before the date of `v1.2025.1` begins.", "fix": "Tag `v1.2026.0` instead.", "suggested": ["v1.2026.0"]}], "pusher": "dev", "approvers": [], "previous": null, "offers": ["v1.2026.0"]}', 'C0RELEASES', '1797867480.195789', NULL);


SELECT pg_catalog.setval('public.deliveries_id_seq', 3, true);


SELECT pg_catalog.setval('public.events_id_seq', 31, true);


SELECT pg_catalog.setval('public.late_hints_id_seq', 1, false);


SELECT pg_catalog.setval('public.outbox_id_seq', 53, true);


SELECT pg_catalog.setval('public.requests_id_seq', 9, true);


ALTER TABLE ONLY public.alembic_version
    ADD CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num);


ALTER TABLE ONLY public.branches
    ADD CONSTRAINT branches_pkey PRIMARY KEY (project, name);


ALTER TABLE ONLY public.deleted_tags
    ADD CONSTRAINT deleted_tags_pkey PRIMARY KEY (project, name, commit);


ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_pkey PRIMARY KEY (id);


ALTER TABLE ONLY public.events
    ADD CONSTRAINT events_pkey PRIMARY KEY (id);


ALTER TABLE ONLY public.freezes
    ADD CONSTRAINT freezes_pkey PRIMARY KEY (project);


ALTER TABLE ONLY public.holds
    ADD CONSTRAINT holds_pkey PRIMARY KEY (name);


ALTER TABLE ONLY public.late_hints
    ADD CONSTRAINT late_hints_pkey PRIMARY KEY (id);


ALTER TABLE ONLY public.outbox
    ADD CONSTRAINT outbox_pkey PRIMARY KEY (id);


ALTER TABLE ONLY public.projects
    ADD CONSTRAINT projects_pkey PRIMARY KEY (name);


ALTER TABLE ONLY public.replicas
    ADD CONSTRAINT replicas_pkey PRIMARY KEY (name);


ALTER TABLE ONLY public.repositories
    ADD CONSTRAINT repositories_pkey PRIMARY KEY (key);


ALTER TABLE ONLY public.requests
    ADD CONSTRAINT requests_key_key UNIQUE (key);


ALTER TABLE ONLY public.requests
    ADD CONSTRAINT requests_pkey PRIMARY KEY (id);


ALTER TABLE ONLY public.schedules
    ADD CONSTRAINT schedules_pkey PRIMARY KEY (project);


ALTER TABLE ONLY public.tags
    ADD CONSTRAINT tags_pkey PRIMARY KEY (project, name);


ALTER TABLE ONLY public.version_warnings
    ADD CONSTRAINT version_warnings_pkey PRIMARY KEY (project, branch, version);


ALTER TABLE ONLY public.warned_tags
    ADD CONSTRAINT warned_tags_pkey PRIMARY KEY (project, name, commit);


CREATE INDEX deliveries_by_time ON public.deliveries USING btree (repository, received_at);


CREATE INDEX outbox_by_lane ON public.outbox USING btree (state, lane, id);


CREATE INDEX requests_by_ci ON public.requests USING btree (ci_due_at);


CREATE INDEX requests_by_state ON public.requests USING btree (state, project);


CREATE INDEX requests_by_tag ON public.requests USING btree (project, tag);


CREATE INDEX tags_in_order ON public.tags USING btree (project, revision, "position");


