export Gates.AND, Gates.UnitaryAND, Gates.MeasureOut;
export Registers.AddParity, Registers.AddToEach, Registers.CheckLength, Registers.CnotEach;
export Control.ApplyControlledXor, Control.ApplyControlledPhase;
export Control.ApplyControlledInPlace;
export Control.ApplyWithControl, Control.WithOneControl;
export Table.RunTable, Table.RunUnitaryTable;
export Table.RunTableWithCalls, Table.RunUnitaryTableWithCalls;
