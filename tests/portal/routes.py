"""Who may use each route. The first pattern that matches decides; a route that none matches fails the walk."""

VISITOR, FEED, NEWCOMER, STAFF = "visitor", "feed", "newcomer", "staff"
ADMIN, TRADER, MAKER, COMPLIANCE = "firm_admin", "trader", "market_maker", "compliance"
CLIENT_KEY, ALGORITHM_KEY = "dea_client", "algorithm"
# Holds every role, in another firm.
OUTSIDER = "outsider"

FIRM = {ADMIN, TRADER, MAKER, COMPLIANCE}
TRADERS = {TRADER, MAKER}
BOUND = {CLIENT_KEY, ALGORITHM_KEY}
PEOPLE = FIRM | {NEWCOMER, STAFF, OUTSIDER}
ANYONE = PEOPLE | BOUND | {VISITOR, FEED}
OVERSEERS = {ADMIN, COMPLIANCE}
NOBODY = set()

# The pattern, without "api/v1/" unless it says "api:"; who may read; and who may write, if that differs.
ACCESS = [
    (r"|instruments/.*|notices/.*|hours/|market/leaders/|files/.*|(health|ready|live)z|schema/|docs/", ANYONE),
    (r"data/|members/.*|quality/.*", ANYONE),
    (r"sign-(in|out|up)/.*|.?password-reset/.*|admin/log(in|out)/", ANYONE),
    (r"language/.*", ANYONE),
    (r"setup/.*|metrics|\^api/", NOBODY),
    (r"reference/(books|trades)/", {FEED}),
    (r"home/|my-account/.*|admin/password_change/|(account/)?keys/|messages/(read/)?|invitations/", PEOPLE),
    # The walk names a key, a message and an invitation that belong to these users.
    (r"(account/)?keys/<id>/.*|messages/<id>/.*", {ADMIN}),
    (r"invitations/<id>/.*", {NEWCOMER}),
    (r"admin/.*", {STAFF}),
    # An upload is its uploader's alone.
    (r"uploads/(instruments|rates|recordings)/.*", {STAFF}),
    (r"(orders|uploads)/basket/<id>/.*", {TRADER}),
    (r"(orders|uploads)/basket/.*", TRADERS),
    (r"(firm/)?uploads/instrument-lists/(template/)?", FIRM | {STAFF}),
    (r"(firm/)?uploads/.*", {ADMIN}),
    (r"firm/short-codes/", OVERSEERS),
    (r"api:(orders|quote-requests)/.*", TRADERS | BOUND | {COMPLIANCE}, TRADERS | BOUND),
    (r"api:(quotes|offsets|vbbo-fills|dealing)/.*", {MAKER, ALGORITHM_KEY, COMPLIANCE}, {MAKER, ALGORITHM_KEY}),
    (r"api:(trades|positions)/.*", FIRM | BOUND),
    (r"api:usage/", FIRM | {ALGORITHM_KEY}),
    (r"api:(presence|fees)/.*", FIRM),
    (r"orders/", TRADERS | {COMPLIANCE}),
    (r"orders/<id>/", TRADERS | {COMPLIANCE}, TRADERS),
    (r"desk/.*/(quote|offsets|dealing/.*)/", {MAKER}),
    (r"market-making/(dealing/)?", {MAKER, COMPLIANCE}),
    (r"watch-list/.*", TRADERS),
    (r"desk/.*|orders/.*", TRADERS),
    (r"trades/.*|api:firm/|firm/priorities/.*preview/", FIRM),
    (r"firm/", PEOPLE),
    (r"firm/order-records(/|\.csv)", OVERSEERS),
    (r"firm/profile/new/", {NEWCOMER, STAFF}),
    (r"api:firm/profile/", FIRM, {NEWCOMER, STAFF}),
    (r"firm/priorities/.*", FIRM, TRADERS | {ADMIN}),
    (r"firm/(people|users|invitations|documents)/(<id>/)?", OVERSEERS, {ADMIN}),
    (r"api:firm/changes/(<id>/)?", OVERSEERS, {ADMIN}),
    (r"firm/changes/(<id>/)?", OVERSEERS),
    (r"firm/(outages|discrepancies|confirmations|instructions|settlement)/.*", FIRM),
    (r"firm/negotiated-trades/(new|<id>/.+)/", TRADERS),
    (r"api:firm/negotiated-trades/", FIRM, TRADERS),
    (r"firm/mistrades/(new|<id>/.+)/", TRADERS | {ADMIN}),
    (r"api:firm/mistrades/", FIRM, TRADERS | {ADMIN}),
    (r"firm/.*/(kill|revoke-keys)/", TRADERS | {ADMIN}),
    (r"firm/.*/issue-key/", TRADERS),
    (r"firm/traders/<id>/declare-lapse/", {ADMIN, TRADER}),
    (r"firm/.*/(set-terms|suspend|resume)/|firm/exemptions/(new|<id>/end)/", {ADMIN, MAKER}),
    (r"api:firm/exemptions/", FIRM, {ADMIN, MAKER}),
    (r"api:firm/[a-z-]+/(<id>/)?", FIRM, {ADMIN}),
    (r"firm/[a-z-]+/(<id>/)?", FIRM),
    (r"firm/.*/[a-z-]+/", {ADMIN}),
]
