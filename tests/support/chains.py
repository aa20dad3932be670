"""One small chain in the layouts of many vendors. The prices are made up."""

from textwrap import dedent

C30, P30 = "XYZ260717C00030000", "XYZ260717P00030000"
C32, P32 = "XYZ260717C00032500", "XYZ260717P00032500"
CHAIN = {C30: ("2.20", "2.40"), P30: (None, "0.05"), C32: ("1.10", "1.25"), P32: ("3.00", None)}

_LAYOUTS = {
    "cboe": f"""

        Xyz Corp,Last: 31.25,Change:  0.74
        "Date: May 29, 2026 at 7:23 PM EDT",Bid: 31.2,Ask: 31.3,Size: 2*4,"Volume: 1,744,434"
        Expiration Date,Calls,Last Sale,Net,Bid,Ask,Volume,Strike,Puts,Last Sale,Net,Bid,Ask,Volume
        Fri Jul 17 2026,{C30},2.3,0.085,2.2,2.4,2,30.00,{P30},0.01,0,0,0.05,0
        Fri Jul 17 2026,{C32},1.2,-0.1,1.1,1.25,0,32.50,{P32},3.1,0,3,0,7
        """,
    "cboe-2020": f"""
        ^XYZ (Xyz Index),31.25,-0.1
        May 29 2026 @ 20:49 ET,Bid,31.2,Ask,31.3,Size,1x1,Vol,
        Expiration Date,Calls,Last Sale,Net,Bid,Ask,Vol,Strike,Puts,Last Sale,Net,Bid,Ask,Vol
        07/17/2026,{C30},0,0,2.2,2.4,0,30.000,{P30},0,0,0,0.05,0
        07/17/2026,{C32},0,0,1.1,1.25,0,32.500,{P32},0,0,3,0,0
        """,
    "cboe-2011": """
        XYZ (XYZ CORP),31.25,+0.27,
        May 29 2026 @ 19:06 ET,Bid,31.20,Ask,31.30,Size,1x2,Vol,3382117,
        Calls,Last Sale,Net,Bid,Ask,Vol,Open Int,Puts,Last Sale,Net,Bid,Ask,Vol,Open Int,
        26 Jul 30.00 (XYZ2617G30),0.0,pc,2.20,2.40,0,0,26 Jul 30.00 (XYZ2617S30),0,0,0.0,0.05,0,0,
        26 Jul 30.00 (XYZ2617G30-E),0,0,2.15,2.45,0,0,26 Jul 30.00 (XYZ2617S30-E),0,0,0.0,0.1,0,0,
        26 Jul 32.50 (XYZ2617G32.5-E),0,0,1.10,1.25,0,0,26 Jul 32.50 (XYZ2617S32.5-E),0,0,3,0,0,0,
        """,
    "yfinance": f"""
        ,contractSymbol,lastTradeDate,strike,lastPrice,bid,ask,volume,inTheMoney,currency
        0,{C30},2026-05-08 14:36:26+00:00,30.0,2.3,2.200000047683716,2.4,,True,USD
        1,{C32},2026-05-28 14:36:26+00:00,32.5,1.2,1.1,1.25,3.0,False,USD
        0,{P30},2026-05-08 14:36:26+00:00,30.0,0.1,0.0,0.05,,False,USD
        1,{P32},2026-05-08 14:36:26+00:00,32.5,3.3,3.0,,1.0,True,USD
        """,
    "yahoo": f"""
        Calls
        Contract Name,Last Trade Date (EDT),Strike,Last Price,Bid,Ask,% Change,Volume
        {C30},5/8/2026 3:59 PM,30.00,2.30,2.20,2.40,0.00%,"1,200"
        {C32},5/8/2026 3:59 PM,32.50,1.20,1.10,1.25,+2.10%,-
        Puts
        Contract Name,Last Trade Date (EDT),Strike,Last Price,Bid,Ask,% Change,Volume
        {P30},5/8/2026 3:59 PM,30.00,0.10,-,0.05,0.00%,4
        {P32},5/8/2026 3:59 PM,32.50,3.30,3.00,0.00,0.00%,4
        """,
    "quantmod": f"""
        "","Strike","Last","Chg","Bid","Ask","Vol","OI"
        "{C30}",30,2.3,0,2.2,2.4,1,5
        "{C32}",32.5,1.2,0,1.1,1.25,NA,5
        "{P30}",30,0.1,0,NA,0.05,1,5
        "{P32}",32.5,3.3,0,3,NA,1,5
        """,
    "r-table": f"""
        "Strike" "Last" "Bid" "Ask"
        "{C30}" 30 2.3 2.2 2.4
        "{C32}" 32.5 1.2 1.1 1.25
        "{P30}" 30 0.1 NA 0.05
        "{P32}" 32.5 3.3 3 NA
        """,
    "broker": f"""
        Description,Symbol,Bid,Ask
        Xyz Corp,XYZ,$31.20,$31.30
        XYZ Jul 17 2026 $30.00 Call,{C30},$2.20,$2.40
        XYZ 17JUL26 32.5 C,{C32},$1.10,$1.25
        a hedge,{P30},--,$0.05
        XYZ Jul 17 '26 $32.50 Put,{P32},$3.00,N/A
        Source:,my broker
        """,
    "puts-priced-first": f"""
        call symbol,put symbol,put bid,put ask,call bid,call ask
        {C30},{P30},,0.05,2.20,2.40
        {C32},-,-,-,1.10,1.25
        ,{P32},3.00,,,
        """,
    "plain": """
        type,strike,expiry,bid,ask
        call,30,2026-07-17,2.20,2.40
        put,30,2026-07-17,,0.05
        call,32.5,2026-07-17,1.10,1.25
        put,32.5,2026-07-17,3.00,
        """,
    "sections": """
        XYZ calls
        strike,expiry,bid,ask
        30,17 Jul 2026,2.20,2.40
        32.5,17 Jul 2026,1.10,1.25
        XYZ puts
        30,17 Jul 2026,,0.05
        32.5,17 Jul 2026,3.00,
        """,
    "p-for-price": """
        dtTrade,Strike,Expiry,CP,Type,PBid,PAsk
        2026-05-29,30,20260717,C,European,2.2,2.4
        2026-05-29,30,20260717,P,European,0,0.05
        2026-05-29,32.5,20260717,C,European,1.1,1.25
        2026-05-29,32.5,20260717,P,European,3,0
        """,
    "optionsdx": """
        [QUOTE_DATE], [EXPIRE_DATE], [C_SIZE], [C_BID], [C_ASK], [STRIKE], [P_BID], [P_ASK]
        2026-05-29, 2026-07-17, 7 x 7, 2.200000, 2.400000, 30.000000, 0.000000, 0.050000
        2026-05-29, 2026-07-17, 1 x 2, 1.100000, 1.250000, 32.500000, 3.000000,
        """,
    "datashop": """
        underlying_symbol,root,expiration,strike,option_type,bid_1545,ask_1545,bid_eod,ask_eod
        ^XY,XYZ,2026-07-17,30.000,C,9,9.5,2.2000,2.4000
        ^XY,XYZ,2026-07-17,30.000,P,9,9.5,0.0000,0.0500
        ^XY,XYZ,2026-07-17,32.500,C,9,9.5,1.1000,1.2500
        ^XY,XYZ,2026-07-17,32.500,P,9,9.5,3.0000,0.0000
        """,
    "thinkorswim": """
        Stock quote and option quote for XYZ on 5/29/26 10:02:20

        UNDERLYING
        LAST,LX,Net Chng,BID,BX,ASK,AX,Size,Volume
        31.25,Q,0,31.20,P,31.30,P,1 x 2,"1,200"

        17 JUL 26  (49)  100
        ,,Volume,BID,BX,ASK,AX,Exp,Strike,BID,BX,ASK,AX,Volume,,
        ,,10,2.20,C,2.40,A,17 JUL 26,30,0,I,.05,C,<empty>,,
        ,,20,1.10,C,1.25,A,17 JUL 26,32.5,3.00,P,<empty>,C,4,,
        """,
    "nasdaq": """
        ,Calls,,,,Puts
        Exp. Date,Last,Bid,Ask,Strike,Last,Bid,Ask
        "July 17, 2026"
        Jul 17,2.30,2.20,2.40,30.00,--,--,0.05
        Jul 17,--,1.10,1.25,32.50,3.30,3.00,--
        """,
    "nasdaq-2018": """
        Calls,Last,Bid,Ask,Root,Strike,Puts,Last,Bid,Ask
        "Jul 17, 2026",2.30,2.20,2.40,XYZ,30,"Jul 17, 2026",,,0.05
        "Jul 17, 2026",,1.10,1.25,XYZ,32.5,"Jul 17, 2026",3.30,3.00,
        """,
    "barchart": """
        Type,Last,Bid,Ask,Exp Date,Strike,Type,Last,Bid,Ask
        Put,0.10,0.00,0.05,07/17/26 (m),30.00,Call,2.30,2.20,2.40
        Put,3.30,3.00,N/A,07/17/26 (m),32.50,Call,1.20,1.10,1.25
        "Downloaded from Barchart.com as of 05-29-2026 09:15am CDT"
        """,
}
LAYOUTS = {name: dedent(text).removeprefix("\n") for name, text in _LAYOUTS.items()}
