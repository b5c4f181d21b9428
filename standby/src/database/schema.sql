-- Version 1. These tables are kept for good; docs/standby.md explains them.
CREATE TABLE floorlink_schema (version integer NOT NULL);
INSERT INTO floorlink_schema VALUES (1);

CREATE TABLE floorlink_sessions (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    kind smallint NOT NULL,
    sender text NOT NULL,
    party text NOT NULL,
    generation bigint NOT NULL DEFAULT 0,
    last_record bigint NOT NULL DEFAULT 0,
    epoch bigint NOT NULL DEFAULT 0,
    holder text,
    expires timestamptz NOT NULL DEFAULT 'epoch',
    stopped text,
    UNIQUE (kind, sender, party)
) WITH (fillfactor = 10);

CREATE TABLE floorlink_records (
    session integer NOT NULL,
    generation bigint NOT NULL,
    number bigint NOT NULL,
    place bigint NOT NULL,
    written timestamptz NOT NULL DEFAULT now(),
    bytes bytea NOT NULL,
    PRIMARY KEY (session, generation, number)
);
ALTER TABLE floorlink_records ALTER bytes SET STORAGE EXTERNAL;

CREATE TABLE floorlink_requests (
    session integer NOT NULL,
    name text NOT NULL,
    PRIMARY KEY (session, name)
);
