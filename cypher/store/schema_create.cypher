// Each is named, binds only our own labels, and is made when no index of its name exists.
CREATE CONSTRAINT oec_schema IF NOT EXISTS FOR (n:OecSchema) REQUIRE n.name IS UNIQUE;
CREATE CONSTRAINT oec_scenario IF NOT EXISTS FOR (n:OecScenario) REQUIRE n.id IS UNIQUE;
CREATE CONSTRAINT oec_plan IF NOT EXISTS FOR (n:OecPlan) REQUIRE n.id IS UNIQUE;
CREATE CONSTRAINT oec_satellite IF NOT EXISTS FOR (n:OecSatellite) REQUIRE (n.scenario, n.number) IS UNIQUE;
CREATE CONSTRAINT oec_station IF NOT EXISTS FOR (n:OecStation) REQUIRE (n.scenario, n.number) IS UNIQUE;
CREATE CONSTRAINT oec_group IF NOT EXISTS FOR (n:OecGroup) REQUIRE (n.scenario, n.number) IS UNIQUE;
// A plain index, as a seek in a unique one takes a lock, and writers take turns anyway. Statements name these two
// in hints: while a database is nearly empty its planner prefers a scan, and keeps that plan as it fills.
CREATE INDEX oec_node_key IF NOT EXISTS FOR (n:OecNode) ON (n.scenario, n.key);
CREATE INDEX oec_node_cycle IF NOT EXISTS FOR (n:OecNode) ON (n.scenario, n.cycle);
CREATE INDEX oec_route_plan IF NOT EXISTS FOR (n:OecRoute) ON (n.plan);
CREATE INDEX oec_rejection_plan IF NOT EXISTS FOR (n:OecRejection) ON (n.plan);
CREATE INDEX oec_usage_plan IF NOT EXISTS FOR (n:OecUsage) ON (n.plan);
CREATE INDEX oec_edit_plan IF NOT EXISTS FOR (n:OecEdit) ON (n.plan);
